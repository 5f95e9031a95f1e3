using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;

namespace StreamVerify.Monitoring.Tests;

/// <summary>What the tests say to a real server.</summary>
internal static class Calls
{
    public static string Report(string station, int hour, double value) =>
        $$"""{"station":"{{station}}","variable":"t2m","time":"2003-01-01T{{hour:00}}:00Z","value":{{value}},"unit":"degC"}""";

    public static string Run(string station) =>
        $$"""{"model":"m","station":"{{station}}","variable":"t2m","issued":"2003-01-01T00:00Z","leads":[6,12],"values":[1,2]}""";

    public static async Task<JsonNode> SendAsync(this ServerProcess server, string path, string body)
    {
        using var reply = await server.PostAsync(path, body);
        var text = await reply.Content.ReadAsStringAsync();
        Assert.True(reply.IsSuccessStatusCode, text);
        return JsonNode.Parse(text);
    }

    public static async Task<JsonArray> RowsAsync(this ServerProcess server, string path) => (await server.GetJsonAsync(path))["rows"].AsArray();

    public static Task<JsonArray> WaitForRowsAsync(this ServerProcess server, string path, int count) =>
        Tool.PollAsync(() => server.RowsAsync(path), rows => rows.Count == count);

    public static async Task<IAsyncEnumerator<SseItem<string>>> StreamAsync(this ServerProcess server, string query) =>
        SseParser.Create(await server.Http.GetStreamAsync($"/v1/stream?{query}")).EnumerateAsync().GetAsyncEnumerator();

    public static async Task<JsonNode> NextAsync(this IAsyncEnumerator<SseItem<string>> events, string type, Func<JsonNode, bool>? passes = null)
    {
        // Heartbeats keep the wait moving.
        for (var seen = 0; seen < 30 && await events.MoveNextAsync(); seen++)
        {
            if (events.Current.EventType == type && JsonNode.Parse(events.Current.Data) is var data && (passes?.Invoke(data) ?? true))
            {
                return data;
            }
        }

        throw new TimeoutException($"The expected '{type}' event did not come.");
    }
}
