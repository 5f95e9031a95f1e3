using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Engine.Ingest;

/// <summary>Plays batches into a sink.</summary>
internal sealed class BatchReader
{
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> names =
        new HashSet<string>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    private char[] text = new char[256];
    private int[] leads = [];
    private long[] values = [];
    private string?[] labels = [];

    public static void CheckFormat(ReadOnlySpan<byte> batch) => ByteReader.CheckFormat(batch[0], BatchWriter.Format, "batch");

    public void Read(ReadOnlySpan<byte> batch, IBatchSink sink)
    {
        CheckFormat(batch);
        var reader = new ByteReader(batch[1..]);
        var run = default(StationRun);
        while (!reader.AtEnd)
        {
            switch ((BatchOp)reader.Byte())
            {
                case BatchOp.Version:
                    run.Version = ValueVersion.Read(ref reader);
                    break;
                case BatchOp.Series:
                    run.Series = new SeriesKey((RecordKind)reader.Byte(), Name(reader.Utf8()), Name(reader.Utf8()));
                    run.Unit = reader.OptionalText();
                    break;
                case BatchOp.Slots:
                    run.Slots = new SlotKey[reader.Count()];
                    for (var i = 0; i < run.Slots.Length; i++)
                    {
                        run.Slots[i] = SlotKey.Read(ref reader);
                    }

                    break;
                case BatchOp.Station:
                    run.Station = Name(reader.Utf8());
                    break;
                case BatchOp.Leads:
                    var count = reader.Count();
                    leads = leads.Length < count ? new int[count] : leads;
                    for (var i = 0; i < count; i++)
                    {
                        leads[i] = reader.Count();
                    }

                    run.Leads = leads.AsSpan(0, count);
                    break;
                case BatchOp.Run:
                    run.Time += reader.Signed();
                    var size = run.Leads.Length * run.Slots!.Length;
                    ReadValues(ref reader, size);
                    run.Values = values.AsSpan(0, size);
                    run.Labels = labels.Length >= size ? labels.AsSpan(0, size) : default;
                    sink.Add(run);
                    break;
                case BatchOp.StationRecord:
                    sink.Add(MetadataCodec.ReadStation(ref reader), run.Version);
                    break;
                case BatchOp.Exclusion:
                    sink.Add(MetadataCodec.ReadExclusion(ref reader), run.Version);
                    break;
                default:
                    throw new StoreException("A batch is damaged: it holds an unknown instruction. Restore the store from a backup.");
            }
        }
    }

    private void ReadValues(ref ByteReader reader, int count)
    {
        values = values.Length < count ? new long[count] : values;
        long previous = 0;
        for (var i = 0; i < count; i++)
        {
            var code = reader.Unsigned();
            if (code >= BatchWriter.Marks)
            {
                values[i] = previous += ByteReader.UnZigZag(code - BatchWriter.Marks);
            }
            else if ((values[i] = StationRun.Null + (long)code) == StationRun.Labelled)
            {
                labels = labels.Length < count ? new string?[values.Length] : labels;
                labels[i] = Name(reader.Utf8());
            }
        }
    }

    private string Name(ReadOnlySpan<byte> utf8)
    {
        text = text.Length < utf8.Length ? new char[utf8.Length] : text;
        var characters = text.AsSpan(0, Encoding.UTF8.GetChars(utf8, text));
        if (!names.TryGetValue(characters, out var name))
        {
            names.Set.Add(name = characters.ToString());
        }

        return name;
    }
}
