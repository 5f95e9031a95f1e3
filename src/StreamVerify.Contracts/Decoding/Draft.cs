using System.Globalization;
using System.Runtime.CompilerServices;

namespace StreamVerify.Contracts.Decoding;

internal enum NodeKind : byte
{
    Null,
    Number,
    Text,
    Timestamp,
    Array,
    Map,

    /// <summary>True, false, binary data or an extension: nothing that a field takes.</summary>
    Other,
}

/// <summary>A scalar, or the head of an array or map, whose items follow it.</summary>
/// <param name="Kind">Which of the other fields apply.</param>
/// <param name="Count">The items of an array, the entries of a map, or the characters of a text.</param>
/// <param name="Number">The number, the epoch seconds of a timestamp, or where a text starts.</param>
internal readonly record struct Node(NodeKind Kind, int Count, double Number);

/// <summary>
/// One record as it was written, before any check. JSON, MessagePack and table rows all fill a draft, so that fields may
/// come in any order and the rules exist once. It grows with the input that was read, never with a length that a header claims.
/// </summary>
internal sealed class Draft
{
    /// <summary>Room for the longest name with every character escaped.</summary>
    public const int LongestText = 6 * RecordLimits.NameLength;

    private const int MostNodes = (2 * RecordLimits.ValuesPerRecord) + RecordLimits.Leads;
    private const int MostCharacters = 16 * RecordLimits.ValuesPerRecord;
    private const int KeptCapacity = 1 << 18;

    private readonly int[] _starts = new int[Fields.Count];
    private readonly List<int> _tags = [];
    private Node[] _nodes = new Node[256];
    private char[] _characters = new char[4 * LongestText];
    private int _count = 1; // Node 0 is a null that stands for every absent field.
    private int _length;

    /// <summary>The first thing found wrong with the record.</summary>
    public Refusal? Fault { get; private set; }

    /// <summary>Where each tag's name is. Its value is the next node.</summary>
    public IReadOnlyList<int> Tags => _tags;

    public ref readonly Node this[int at] => ref _nodes[at];

    /// <summary>Where a field's first node is, or 0.</summary>
    public int StartOf(Field field) => _starts[(int)field];

    /// <summary>Whether the field is there, even as null.</summary>
    public bool Mentions(Field field) => StartOf(field) != 0;

    public bool Has(Field field) => _nodes[StartOf(field)].Kind != NodeKind.Null;

    public bool IsArray(Field field) => _nodes[StartOf(field)].Kind == NodeKind.Array;

    /// <summary>The field's name in quotes, in the plural if it holds an array.</summary>
    public string Spell(Field field) => $"'{(IsArray(field) ? field.Plural() : field.Name())}'";

    public ReadOnlySpan<char> TextAt(int at) => _characters.AsSpan((int)_nodes[at].Number, _nodes[at].Count);

    public void Clear()
    {
        Array.Clear(_starts);
        _tags.Clear();
        (_count, _length, Fault) = (1, 0, null);
    }

    /// <summary>Gives back the memory that an unusually large record took.</summary>
    public void Trim()
    {
        Clear();
        _nodes = _nodes.Length > KeptCapacity ? new Node[KeptCapacity] : _nodes;
        _characters = _characters.Length > KeptCapacity ? new char[KeptCapacity] : _characters;
    }

    /// <summary>Always false, for the caller to return.</summary>
    public bool Fail(string code, string reason)
    {
        Fault ??= new Refusal(code, reason);
        return false;
    }

    /// <summary>The nodes added next belong to this field.</summary>
    public void Begin(Field field) => _starts[(int)field] = _count;

    public void ForgetIfNull(Field field) => _starts[(int)field] = Has(field) ? StartOf(field) : 0;

    /// <summary>The next two nodes are a tag's name and value.</summary>
    public void BeginTag()
    {
        if (_tags.Count < RecordLimits.Tags)
        {
            _tags.Add(_count);
            return;
        }

        Fail(RefusalCodes.TooLarge, $"the station has more than {RecordLimits.Tags} tags; leave some out");
    }

    /// <summary>Returns where the node is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(NodeKind kind, double number = 0, int count = 0)
    {
        if (_count == _nodes.Length)
        {
            Grow();
        }

        _nodes[_count] = new Node(kind, count, number);
        return _count++;
    }

    public void DropFrom(int at) => _count = Math.Min(_count, at);

    public void SetCount(int at, int count) => _nodes[at] = _nodes[at] with { Count = count };

    public void AddText(ReadOnlySpan<char> text)
    {
        if (text.Length > LongestText)
        {
            AddOverlongText();
            return;
        }

        text.CopyTo(TextSpace());
        AddWrittenText(text.Length);
    }

    public void AddDigits<T>(T number)
        where T : ISpanFormattable
    {
        _ = number.TryFormat(TextSpace(), out var length, default, CultureInfo.InvariantCulture);
        AddWrittenText(length);
    }

    /// <summary>Where to write the next text, before calling <see cref="AddWrittenText"/>.</summary>
    public Span<char> TextSpace()
    {
        if (_length > MostCharacters)
        {
            Overflow();
        }

        if (_characters.Length - _length < LongestText)
        {
            Array.Resize(ref _characters, 2 * _characters.Length);
        }

        return _characters.AsSpan(_length, LongestText);
    }

    public void AddWrittenText(int length)
    {
        Add(NodeKind.Text, _length, length);
        _length += length;
    }

    public void AddOverlongText() =>
        AddFault(RefusalCodes.TooLarge, $"a text is longer than {RecordLimits.NameLength} characters; shorten it");

    public void AddInvalidText() => AddFault(RefusalCodes.BadName, "a text is not valid UTF-8; encode the message as UTF-8");

    public void AddTooDeep() =>
        AddFault(RefusalCodes.TooLarge, $"arrays or maps are nested more than {RecordLimits.Depth} deep; flatten them");

    private void AddFault(string code, string reason)
    {
        Fail(code, reason);
        Add(NodeKind.Other);
    }

    private void Grow()
    {
        if (_count < MostNodes)
        {
            Array.Resize(ref _nodes, Math.Min(2 * _count, MostNodes));
            return;
        }

        Overflow();
    }

    // The rest of the record must still be read to find its end; it overwrites what is now of no use.
    private void Overflow()
    {
        Fail(RefusalCodes.TooLarge, $"the record holds more than {RecordLimits.ValuesPerRecord} values; split it by station");
        (_count, _length) = (1, 0);
    }
}
