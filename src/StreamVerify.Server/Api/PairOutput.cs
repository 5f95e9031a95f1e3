using System.Globalization;
using StreamVerify.Engine.Queries;
using StreamVerify.Formats;

namespace StreamVerify.Server.Api;

/// <summary>Writes a listing of pairs piece by piece, for the route and the command alike.</summary>
public static class PairOutput
{
    private const int PieceLength = 64 * 1024;

    /// <param name="listing">The pairs.</param>
    /// <param name="format">An aligned table would need all rows at once, so it is written as CSV.</param>
    /// <param name="send">Takes each piece of text.</param>
    /// <param name="note">Takes the notes, before the last piece.</param>
    /// <param name="cancellation">Ends the listing.</param>
    public static async Task WriteAsync(
        PairListing listing, OutputFormat format, Func<string, Task> send, Action<IReadOnlyList<string>> note,
        CancellationToken cancellation)
    {
        await using var text = new StringWriter(CultureInfo.InvariantCulture);
        var rows = new RowWriter(listing.Columns, format == OutputFormat.Table ? OutputFormat.Csv : format, text);
        var piece = text.GetStringBuilder();
        await foreach (var (series, pairs) in listing.StepsAsync(cancellation))
        {
            foreach (var pair in pairs)
            {
                rows.Write(listing.Row(series, pair));
                if (piece.Length >= PieceLength)
                {
                    await send(piece.ToString());
                    piece.Clear();
                }
            }
        }

        var notes = await listing.NotesAsync();
        note(notes);
        rows.Finish(notes);
        await send(piece.ToString());
    }
}
