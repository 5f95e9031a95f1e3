using System.Text.Json;
using StreamVerify.Contracts;
using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Engine.Downstream;

/// <summary>How services store their state: a format byte, then JSON. Adding a field keeps the format.</summary>
internal static class VersionedJson
{
    private const byte Format = 1;

    public static StoredRecord Write<T>(long key, T state) => new(key, [Format, .. OutgoingJson.Write(state)]);

    public static T Read<T>(IRecordSource source, long key)
        where T : new()
    {
        if (source.Read(key) is not { Length: > 0 } bytes)
        {
            return new T();
        }

        ByteReader.CheckFormat(bytes[0], Format, "monitoring state");
        try
        {
            return OutgoingJson.Read<T>(bytes.AsSpan(1));
        }
        catch (JsonException problem)
        {
            throw new StoreException("The stored state of monitoring is damaged. Restore the store from a backup.", problem);
        }
    }
}
