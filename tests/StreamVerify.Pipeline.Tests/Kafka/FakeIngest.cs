using System.Collections.Concurrent;
using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Pipeline.Ingest;

namespace StreamVerify.Pipeline.Tests.Kafka;

internal sealed record Received(RecordKind Kind, string Station, long Time, int Lead, Slot Slot, double Value, Origin Origin);

/// <summary>Keeps every value whose flush it has acknowledged.</summary>
internal sealed class FakeIngest : IIngest
{
    private int _flushes;

    public ConcurrentQueue<Received> Durable { get; } = [];

    public ConcurrentDictionary<string, long> Refused { get; } = [];

    public ConcurrentDictionary<string, long> UnknownFields { get; } = [];

    /// <summary>Given a flush's number, from 1, the task it waits for.</summary>
    public Func<int, Task> Gate { get; set; } = _ => Task.CompletedTask;

    /// <summary>Sees each station before it is added, and may throw.</summary>
    public Action<string> Adding { get; set; } = _ => { };

    public long BytesPerValue { get; set; } = 16;

    public int Flushes => _flushes;

    public double[] Values => [.. Durable.Select(received => received.Value).Order()];

    public IIngestWriter OpenWriter() => new Writer(this);

    public void CountRefused(string code, long records) => Refused.AddOrUpdate(code, records, (_, sum) => sum + records);

    public void CountUnknownField(string name, long times) => UnknownFields.AddOrUpdate(name, times, (_, sum) => sum + times);

    private sealed class Writer(FakeIngest ingest) : IIngestWriter
    {
        private List<Received> _pending = [];
        private Origin _origin;

        public long PendingBytes => _pending.Count * ingest.BytesPerValue;

        public void Begin(Origin origin) => _origin = origin;

        public Refusal Add(in ValueBlock block)
        {
            ingest.Adding(block.Stations[0]);
            var index = 0;
            foreach (var station in block.Stations)
            {
                foreach (var lead in block.Leads)
                {
                    foreach (var slot in block.Slots)
                    {
                        _pending.Add(new(block.Kind, station, block.Time, lead, slot, block.Values[index++], _origin));
                    }
                }
            }

            return null;
        }

        public Refusal Add(StationRecord station)
        {
            _pending.Add(new(RecordKind.Station, station.Station, 0, 0, default, station.Elevation ?? 0, _origin));
            return null;
        }

        public async Task FlushAsync(CancellationToken cancellation)
        {
            var batch = _pending;
            _pending = [];
            if (batch.Count > 0)
            {
                await ingest.Gate(Interlocked.Increment(ref ingest._flushes)).WaitAsync(cancellation);
                batch.ForEach(ingest.Durable.Enqueue);
            }
        }
    }
}
