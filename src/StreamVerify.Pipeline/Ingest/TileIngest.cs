using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Pipeline.Actors;

namespace StreamVerify.Pipeline.Ingest;

/// <summary>Feeds the tile actors.</summary>
public sealed class TileIngest(VariableRegistry registry, TileClient tiles, EdgeLedger ledger) : IIngest
{
    public IIngestWriter OpenWriter() => new Writer(NewIntake(), this);

    public Intake NewIntake() => new(registry, tiles.Layout);

    /// <summary>Completes once all that the intake holds is durable and visible to queries.</summary>
    public Task FlushAsync(Intake intake, CancellationToken cancellation) =>
        Task.WhenAll(intake.Take().GroupBy(batch => batch.Tile).Select(async batches =>
        {
            // One at a time, or the last of a large request would time out in the mailbox and be sent again, and again.
            foreach (var batch in batches)
            {
                await tiles.SendAsync(batch, cancellation).ConfigureAwait(false);
            }
        }));

    public void CountRefused(string code, long records) => ledger.CountRefused(code, records);

    public void CountUnknownField(string name, long times) => ledger.CountUnknownField(name, times);

    private sealed class Writer(Intake intake, TileIngest ingest) : IIngestWriter
    {
        public long PendingBytes => intake.PendingBytes;

        public void Begin(Origin origin) => intake.Begin(origin);

        public Refusal? Add(in ValueBlock block) => intake.Add(block);

        public Refusal? Add(StationRecord station) => intake.Add(station);

        public Task FlushAsync(CancellationToken cancellation) => ingest.FlushAsync(intake, cancellation);
    }
}
