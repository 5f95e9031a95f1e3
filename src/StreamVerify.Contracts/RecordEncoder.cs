using StreamVerify.Contracts.Decoding;
using StreamVerify.Contracts.Writing;

namespace StreamVerify.Contracts;

public enum WireFormat
{
    Json,
    MessagePack,
}

/// <summary>Gathers records of one kind into a message that is an array of them. Not for several threads at once.</summary>
public sealed class RecordEncoder(WireFormat format)
{
    private readonly WireWriter _wire = format == WireFormat.Json ? new JsonWireWriter() : new MessagePackWireWriter();

    /// <summary>The records in the message so far.</summary>
    public int Count { get; private set; }

    /// <summary>The bytes that <see cref="Take"/> would return now.</summary>
    public int Length => _wire.Length;

    /// <summary>Adds one record, or several where no single one can say what the block holds, as with members 1 and 3 alone.</summary>
    public void Write(in ValueBlock block) => Count += new BlockWriter(_wire, block).Write();

    public void Write(ObservationRecord observation) => Write(observation.ToBlock());

    public void Write(ForecastRecord forecast) => Write(forecast.ToBlock());

    public void Write(StationRecord station)
    {
        _wire.BeginMap();
        _wire.Optional(Field.Station, station.Station);
        _wire.Optional(Field.Lat, station.Lat);
        _wire.Optional(Field.Lon, station.Lon);
        _wire.Optional(Field.Elevation, station.Elevation);
        _wire.Optional(Field.Name, station.Name);
        _wire.Optional(Field.Revision, station.Revision == 0 ? null : station.Revision);
        if (station.Tags.Count > 0)
        {
            _wire.Name(Field.Tags.Name());
            _wire.BeginMap();
            foreach (var (name, value) in station.Tags)
            {
                _wire.Name(name);
                _wire.Text(value);
            }

            _wire.EndMap();
        }

        _wire.EndMap();
        Count++;
    }

    /// <summary>Returns the message and starts an empty one.</summary>
    public byte[] Take()
    {
        var message = _wire.Take(Count);
        Count = 0;
        return message;
    }
}
