using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using StreamVerify.Contracts;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Queries;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Settings;
using StreamVerify.Formats;
using StreamVerify.Pipeline.Actors;

namespace StreamVerify.Server.Api;

/// <summary>An error with its HTTP status; the message is shown to the caller.</summary>
internal sealed class ApiException(int status, string message) : Exception(message)
{
    public int Status => status;
}

/// <summary>Writes results, and errors as RFC 9457 problem details.</summary>
public static class Replies
{
    public const string JsonType = "application/json";

    /// <summary>Carries each of a table's notes, percent-encoded, since CSV has no place for them.</summary>
    public const string NoteHeader = "StreamVerify-Note";

    // A longer table leaves in pieces, so that its text is never held whole.
    private const int PieceBytes = 56 << 10;

    internal static JsonSerializerOptions Json { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
    };

    internal static Task JsonAsync<T>(HttpContext http, T value) => http.Response.WriteAsJsonAsync(value, Json, http.RequestAborted);

    internal static OutputFormat FormatOf(HttpRequest request) => request.Query["format"].ToString() switch
    {
        "" =>
            request.Headers.Accept.ToString().StartsWith("text/csv", StringComparison.OrdinalIgnoreCase)
                ? OutputFormat.Csv
                : OutputFormat.Json,
        "json" => OutputFormat.Json,
        "csv" => OutputFormat.Csv,
        "table" => OutputFormat.Table,
        var other => throw new QueryException($"format: cannot use '{other}'; write json, csv or table."),
    };

    internal static string ContentTypeOf(OutputFormat format) =>
        format switch { OutputFormat.Json => JsonType, OutputFormat.Csv => "text/csv", _ => "text/plain" } + "; charset=utf-8";

    internal static async Task TableAsync(HttpContext http, ResultTable table, OutputFormat format)
    {
        http.Response.ContentType = ContentTypeOf(format);
        AddNotes(http.Response, table.Notes);
        using var piece = new MemoryStream();
        await using var text = new StreamWriter(piece, new UTF8Encoding(false), 4096);
        if (format == OutputFormat.Table)
        {
            ResultWriter.Write(table, format, text);
        }
        else
        {
            var writer = new RowWriter(table.Columns, format, text);
            foreach (var row in table.Rows)
            {
                writer.Write(row);
                if (piece.Length >= PieceBytes)
                {
                    await SendAsync(http, piece);
                }
            }

            writer.Finish(table.Notes);
        }

        await text.FlushAsync(http.RequestAborted);
        if (!http.Response.HasStarted)
        {
            http.Response.ContentLength = piece.Length;
        }

        await SendAsync(http, piece);
    }

    internal static void AddNotes(HttpResponse response, IEnumerable<string> notes) =>
        response.Headers[NoteHeader] = notes.Take(8)
            .Select(note => Uri.EscapeDataString(note).Replace("%20", " ", StringComparison.Ordinal)).ToArray();

    internal static Task ProblemAsync(HttpContext http, int status, string detail, IEnumerable<KeyValuePair<string, object?>>? more = null)
    {
        http.Response.StatusCode = status;
        if (status is StatusCodes.Status503ServiceUnavailable or StatusCodes.Status429TooManyRequests)
        {
            http.Response.Headers.RetryAfter = "1";
        }

        Dictionary<string, object?> problem = new(more ?? [])
        {
            ["type"] = "about:blank",
            ["title"] = ReasonPhrases.GetReasonPhrase(status),
            ["status"] = status,
            ["detail"] = detail,
        };
        return http.Response.WriteAsJsonAsync(problem, Json, "application/problem+json", http.RequestAborted);
    }

    /// <summary>Null for an exception that is our own fault.</summary>
    internal static int? StatusOf(Exception problem) => problem switch
    {
        ApiException api => api.Status,
        BadHttpRequestException bad => bad.StatusCode,
        QueryException or InputException => StatusCodes.Status400BadRequest,
        SettingsException => StatusCodes.Status409Conflict,
        TileUnavailableException or StoreException or BusyException => StatusCodes.Status503ServiceUnavailable,
        _ => null,
    };

    private static async ValueTask SendAsync(HttpContext http, MemoryStream piece)
    {
        await http.Response.Body.WriteAsync(piece.GetBuffer().AsMemory(0, (int)piece.Length), http.RequestAborted);
        piece.SetLength(0);
    }
}
