using StreamVerify.Engine.Ingest;

namespace StreamVerify.Pipeline.Monitoring;

public static class ExclusionSender
{
    /// <summary>Completes once the exclusions are durable and show in the scores.</summary>
    public static async Task SendAsync(Node node, IEnumerable<Exclusion> exclusions, CancellationToken cancellation)
    {
        var intake = node.Ingest.NewIntake();
        intake.Begin(node.Edge.NextOrigin());
        foreach (var exclusion in exclusions)
        {
            intake.Add(exclusion);
        }

        // The first bands are the ones asked what stands. They come last, so that a crash halfway looks like nothing done.
        foreach (var bands in intake.Take().GroupBy(batch => node.Tiles.Layout.IsFirstBand(batch.Tile)).OrderBy(bands => bands.Key))
        {
            await Task.WhenAll(bands.Select(batch => node.Tiles.SendAsync(batch, cancellation))).ConfigureAwait(false);
        }
    }
}
