using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Encodings.Web;
using MessagePack;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Contracts.Writing;

/// <summary>Writes the records of one array message in one format.</summary>
internal abstract class WireWriter
{
    /// <summary>The length that the finished message would have.</summary>
    public abstract int Length { get; }

    /// <summary>The records so far, without the array around them.</summary>
    protected ArrayBufferWriter<byte> Buffer { get; } = new();

    public abstract void BeginMap();

    public abstract void EndMap();

    public abstract void BeginArray(int count);

    public abstract void EndArray();

    public abstract void Name(string name);

    public abstract void Text(string text);

    /// <summary>NaN is written as null.</summary>
    public abstract void Number(double number);

    public abstract void Integer(long number);

    public abstract void Time(long epochSeconds);

    public abstract byte[] Take(int records);

    public void Optional(Field field, string? text)
    {
        if (text is not null)
        {
            Name(field.Name());
            Text(text);
        }
    }

    public void Optional(Field field, long? number)
    {
        if (number is not null)
        {
            Name(field.Name());
            Integer(number.Value);
        }
    }

    public void Optional(Field field, double? number)
    {
        if (number is not null)
        {
            Name(field.Name());
            Number(number.Value);
        }
    }
}

internal sealed class JsonWireWriter : WireWriter
{
    private bool _needsComma;

    public override int Length => Buffer.WrittenCount + 2;

    public override void BeginMap() => Begin("{"u8);

    public override void EndMap() => End("}"u8);

    public override void BeginArray(int count) => Begin("["u8);

    public override void EndArray() => End("]"u8);

    public override void Name(string name)
    {
        Text(name);
        Buffer.Write(":"u8);
        _needsComma = false;
    }

    public override void Text(string text)
    {
        Begin("\""u8);
        Encoding.UTF8.GetBytes(JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(text), Buffer);
        End("\""u8);
    }

    public override void Number(double number)
    {
        if (double.IsFinite(number))
        {
            Digits(number);
        }
        else if (double.IsNaN(number))
        {
            Begin("null"u8);
            End([]);
        }
        else
        {
            Text("Infinity");
        }
    }

    public override void Integer(long number) => Digits(number);

    public override void Time(long epochSeconds)
    {
        if (Times.IsWithinLimits(epochSeconds))
        {
            Text(Times.Format(epochSeconds));
            return;
        }

        Digits(epochSeconds);
    }

    public override byte[] Take(int records)
    {
        byte[] message = [(byte)'[', .. Buffer.WrittenSpan, (byte)']'];
        Buffer.ResetWrittenCount();
        _needsComma = false;
        return message;
    }

    private void Digits<T>(T number)
        where T : IUtf8SpanFormattable
    {
        Begin([]);
        _ = number.TryFormat(Buffer.GetSpan(32), out var length, default, CultureInfo.InvariantCulture);
        Buffer.Advance(length);
        End([]);
    }

    private void Begin(ReadOnlySpan<byte> opening)
    {
        Buffer.Write(_needsComma ? ","u8 : []);
        Buffer.Write(opening);
        _needsComma = false;
    }

    private void End(ReadOnlySpan<byte> closing)
    {
        Buffer.Write(closing);
        _needsComma = true;
    }
}

internal sealed class MessagePackWireWriter : WireWriter
{
    private const int ArrayHeaderLength = 5;

    // A map's size is known only at its end, so its header is written wide and filled in then.
    private readonly Stack<(int Header, int Fields)> _maps = new();

    public override int Length => Buffer.WrittenCount + ArrayHeaderLength;

    public override void BeginMap()
    {
        _maps.Push((Buffer.WrittenCount, 0));
        Buffer.Write<byte>([MessagePackCode.Map16, 0, 0]);
    }

    public override void EndMap()
    {
        var (header, fields) = _maps.Pop();
        var written = MemoryMarshal.AsMemory(Buffer.WrittenMemory).Span;
        BinaryPrimitives.WriteUInt16BigEndian(written[(header + 1)..], checked((ushort)fields));
    }

    public override void BeginArray(int count)
    {
        var writer = new MessagePackWriter(Buffer);
        writer.WriteArrayHeader(count);
        writer.Flush();
    }

    public override void EndArray()
    {
    }

    public override void Name(string name)
    {
        var (header, fields) = _maps.Pop();
        _maps.Push((header, fields + 1));
        Text(name);
    }

    public override void Text(string text)
    {
        var writer = new MessagePackWriter(Buffer);
        writer.Write(text);
        writer.Flush();
    }

    public override void Number(double number)
    {
        var writer = new MessagePackWriter(Buffer);
        if (double.IsNaN(number))
        {
            writer.WriteNil();
        }
        else if (number == (int)number)
        {
            writer.Write((int)number);
        }
        else
        {
            writer.Write(number);
        }

        writer.Flush();
    }

    public override void Integer(long number)
    {
        var writer = new MessagePackWriter(Buffer);
        writer.Write(number);
        writer.Flush();
    }

    public override void Time(long epochSeconds) => Integer(epochSeconds);

    public override byte[] Take(int records)
    {
        byte[] message = [MessagePackCode.Array32, 0, 0, 0, 0, .. Buffer.WrittenSpan];
        BinaryPrimitives.WriteInt32BigEndian(message.AsSpan(1), records);
        Buffer.ResetWrittenCount();
        return message;
    }
}
