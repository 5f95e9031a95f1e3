using System.Text.Json;
using Microsoft.AspNetCore.Http;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Monitoring;

/// <summary>A small JSON object that an operator sends. An unknown field is refused, since ignoring it would widen what is asked.</summary>
internal sealed class Submission(Dictionary<string, JsonElement> fields)
{
    private const int MaxBytes = 16_384;
    private const int MaxText = 1000;

    public static async Task<Submission> ReadAsync(HttpContext http, params string[] names)
    {
        if (!http.Request.HasJsonContentType())
        {
            throw new ApiException(StatusCodes.Status415UnsupportedMediaType, "Send a JSON object, with Content-Type: application/json.");
        }

        var body = new byte[MaxBytes + 1];
        var length = await http.Request.Body.ReadAtLeastAsync(body, body.Length, throwOnEndOfStream: false, http.RequestAborted);
        if (length > MaxBytes)
        {
            throw new ApiException(StatusCodes.Status413PayloadTooLarge, $"The body may be at most {MaxBytes} bytes.");
        }

        try
        {
            var fields = OutgoingJson.Read<Dictionary<string, JsonElement>>(body.AsSpan(0, length));
            CheckNames(fields.Keys, names);
            return new Submission(fields);
        }
        catch (JsonException)
        {
            throw new QueryException($"The body must be one JSON object, with the fields {string.Join(", ", names)}.");
        }
    }

    public static void CheckNames(IEnumerable<string> given, string[] names)
    {
        if (given.Except(names).FirstOrDefault() is { } unknown)
        {
            throw new QueryException(
                $"'{unknown}' is not known here.{Spelling.Suggest(unknown, names)} The names are {string.Join(", ", names)}.");
        }
    }

    public string Required(string name) => Text(name) ?? throw new QueryException($"{name}: it is needed.");

    public string? Text(string name)
    {
        var field = fields.GetValueOrDefault(name);
        string? text;
        try
        {
            text = field.ValueKind switch
            {
                JsonValueKind.Undefined => null,
                JsonValueKind.Number => field.GetRawText(),
                _ => field.GetString(),
            };
        }
        catch (InvalidOperationException)
        {
            throw new QueryException($"{name}: give valid text.");
        }

        return text is null || (text.Length is > 0 and <= MaxText && !text.Any(char.IsControl))
            ? text
            : throw new QueryException($"{name}: give one line of 1 to {MaxText} characters.");
    }

    public long? Time(string name) =>
        Text(name) is not { } text ? null : Times.TryParse(text, out var time, out var reason)
            ? time : throw new QueryException($"{name}: {reason}");

    public int? Duration(string name) =>
        Text(name) is not { } text ? null : Leads.TryParse(text, out var seconds, out var reason)
            ? seconds : throw new QueryException($"{name}: {reason}");
}
