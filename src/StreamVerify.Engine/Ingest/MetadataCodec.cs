using StreamVerify.Contracts;
using StreamVerify.Engine.Bytes;

namespace StreamVerify.Engine.Ingest;

/// <summary>Station records and exclusions, as batches and checkpoints hold them.</summary>
internal static class MetadataCodec
{
    public static void Write(ByteWriter writer, StationRecord station)
    {
        writer.Text(station.Station);
        writer.Real(station.Lat);
        writer.Real(station.Lon);
        writer.Real(station.Elevation);
        writer.Text(station.Name);
        writer.Signed(station.Revision);
        writer.Count(station.Tags.Count);
        foreach (var (name, value) in station.Tags)
        {
            writer.Text(name);
            writer.Text(value);
        }
    }

    public static StationRecord ReadStation(ref ByteReader reader)
    {
        var tags = new Dictionary<string, string>();
        var station = new StationRecord(reader.Text())
        {
            Lat = reader.Real(),
            Lon = reader.Real(),
            Elevation = reader.Real(),
            Name = reader.OptionalText(),
            Revision = reader.Signed(),
            Tags = tags,
        };
        for (var left = reader.Count(); left > 0; left--)
        {
            tags[reader.Text()] = reader.Text();
        }

        return station;
    }

    public static void Write(ByteWriter writer, Exclusion exclusion)
    {
        writer.Text(exclusion.Id);
        writer.Text(exclusion.Station);
        writer.Text(exclusion.Variable);
        writer.Signed(exclusion.From);
        writer.Signed(exclusion.To);
        writer.Text(exclusion.Reason);
        writer.Count(exclusion.Active ? 1 : 0);
    }

    public static Exclusion ReadExclusion(ref ByteReader reader) =>
        new(reader.Text(), reader.Text(), reader.OptionalText(), reader.Signed(), reader.Signed(), reader.Text(), reader.Count() == 1);
}
