using StreamVerify.Contracts;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>Fits a block into messages of a limited size.</summary>
internal static class BlockCutter
{
    // Field names, times, the revision and array headers of one record.
    private const int RecordOverhead = 256;

    // A 64-bit number with its tag, and an array header in case it stands alone in one.
    private const int NumberBytes = 9 + 5;

    /// <summary>A size that the block cannot exceed as MessagePack, however many records it takes.</summary>
    public static long MostBytes(in ValueBlock block)
    {
        var record = RecordOverhead + TextBytes(block.Model) + TextBytes(block.Variable) + TextBytes(block.Unit)
            + (block.Leads.Length * (long)NumberBytes);
        foreach (var station in block.Stations)
        {
            record += TextBytes(station) + 5;
        }

        // Around a value that was not sent, the others may each need a record.
        var records = block.Values.Contains(ValueBlock.NotSent) ? block.Values.Length : block.Slots.Length;
        var total = (record * records) + (block.Values.Length * (long)NumberBytes);
        foreach (var slot in block.Slots)
        {
            total += TextBytes(slot.Label);
        }

        foreach (var label in block.Labels)
        {
            total += TextBytes(label);
        }

        return total;
    }

    /// <summary>Halves the block by stations, then leads, until every part fits; null if a single lead does not.</summary>
    public static List<byte[]>? Encode(in ValueBlock block, RecordEncoder encoder, int limit)
    {
        var messages = new List<byte[]>();
        return TryEncode(block, encoder, limit, messages) ? messages : null;
    }

    private static bool TryEncode(in ValueBlock block, RecordEncoder encoder, int limit, List<byte[]> messages)
    {
        var (stations, leads) = (block.Stations.Length, block.Leads.Length);

        // A block that would hardly fit is halved unseen, which spares encoding it once at every level.
        if (block.Values.Length * 9L <= limit || stations * leads == 1)
        {
            encoder.Write(block);
            if (encoder.Take() is var message && message.Length <= limit)
            {
                messages.Add(message);
                return true;
            }
        }

        if (stations > 1)
        {
            var (half, values) = (stations / 2, stations / 2 * leads * block.Slots.Length);
            return TryEncode(Part(block, ..half, .., ..values), encoder, limit, messages)
                && TryEncode(Part(block, half.., .., values..), encoder, limit, messages);
        }

        if (leads > 1)
        {
            var (half, values) = (leads / 2, leads / 2 * block.Slots.Length);
            return TryEncode(Part(block, .., ..half, ..values), encoder, limit, messages)
                && TryEncode(Part(block, .., half.., values..), encoder, limit, messages);
        }

        return false;
    }

    private static ValueBlock Part(ValueBlock block, Range stations, Range leads, Range values) => block with
    {
        Stations = block.Stations[stations],
        Leads = block.Leads[leads],
        Values = block.Values[values],
        Labels = block.Labels.IsEmpty ? default : block.Labels[values],
    };

    private static long TextBytes(string? text) => text is null ? 0 : 5 + (3L * text.Length);
}
