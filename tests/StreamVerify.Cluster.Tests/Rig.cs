using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Confluent.Kafka;

namespace StreamVerify.Cluster.Tests;

/// <summary>Three real nodes on PostgreSQL and Kafka, and the supervisor that restarts them.</summary>
internal sealed class Rig : IAsyncDisposable
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly string database;
    private readonly (string Address, string Bind)[] places;
    private readonly ConcurrentQueue<(int Number, ServerProcess Process)> started = new();
    private volatile bool closed;
    private int turn;

    public Rig(int seed)
    {
        Weather = new Weather(seed);
        database = Postgres.CreateDatabase();
        Array.ForEach(["forecasts", "observations", "stations", "scores", "alerts", "dead-letters"], topic => Broker.CreateTopic(topic, 6));
        Producer = new ProducerBuilder<Null, string>(new ProducerConfig { BootstrapServers = Broker.Brokers, ReconnectBackoffMaxMs = 500 })
            .SetLogHandler((_, _) => { }).Build();
        places = [.. Enumerable.Range(0, 3).Select(HostOf).Select(host => (host, port: Switchboard.FreePort(host)))
            .Select(own => ($"{own.host}:{Network.Forward(own.host, own.port)}", $"{own.host}:{own.port}"))];
    }

    public PostgresServer Postgres { get; } = new();

    public TestBroker Broker { get; } = new(alwaysMock: true);

    public Switchboard Network { get; } = new();

    public IProducer<Null, string> Producer { get; }

    public Weather Weather { get; }

    public ServerProcess[] Nodes { get; } = new ServerProcess[3];

    /// <summary>A node that producers keep away from, as a load balancer would have them.</summary>
    public int Avoided { get; set; } = -1;

    /// <summary>Starts of a node, the first three included.</summary>
    public int Starts => started.Count;

    public string Logs => string.Concat(started.TakeLast(8).Select(node =>
        $"\n--- node {node.Number}, {places[node.Number].Address}\n{string.Join('\n', node.Process.Log.Split('\n').TakeLast(40).Select(line => line[..Math.Min(line.Length, 330)]))}"));

    public static string HostOf(int node) => $"127.0.0.{11 + node}";

    /// <summary>The body of a successful reply, or null.</summary>
    public static async Task<string> TryGetAsync(ServerProcess node, string path)
    {
        try
        {
            return await node.Http.GetStringAsync(path);
        }
        catch (Exception problem) when (problem is HttpRequestException or TaskCanceledException or IOException)
        {
            return null;
        }
    }

    /// <summary>Restarts whatever has ended until all three nodes are ready in one cluster.</summary>
    public async Task HealAsync()
    {
        async Task<bool> IsWellAsync(int number)
        {
            if (Nodes[number]?.Process.HasExited ?? true)
            {
                await StartAsync(number);
            }

            return await TryGetAsync(Nodes[number], "/readyz") is not null
                && (await MembersAsync(number)).Count(member => (string)member["status"] == "up" && (bool)member["reachable"]) == 3;
        }

        for (var clock = Stopwatch.StartNew(); (await Task.WhenAll(Enumerable.Range(0, 3).Select(IsWellAsync))).Contains(false); await Task.Delay(400))
        {
            Assert.True(clock.Elapsed < Patience, "The cluster did not heal.");
        }

        Avoided = -1;
    }

    public async Task<int> OldestAsync()
    {
        var members = await Tool.PollAsync(() => MembersAsync(0), found => found.Count > 0);
        return Array.FindIndex(places, place => place.Address == (string)members.First(member => (bool)member["oldest"])["address"]);
    }

    public async Task PostAsync((string Forecasts, string Observations) records) =>
        await Task.WhenAll(PostAsync("/v1/forecasts", records.Forecasts), PostAsync("/v1/observations", records.Observations));

    /// <summary>Completes once every tile has taken a write and answered a query.</summary>
    public async Task ResumeAsync()
    {
        await PostAsync(Weather.Next()).WaitAsync(Patience);
        Assert.NotNull(await Tool.PollAsync(() => TryGetAsync(AnyNode(), "/v1/scores"), answer => answer is not null));
    }

    /// <summary>Waits for Kafka's records to arrive, after which each node in service must give the offline answer, which is returned.</summary>
    public async Task<string> AssertExactAsync(string query)
    {
        var expected = await Weather.OfflineAsync(query);
        var path = $"/v1/scores?format=csv&{query}";
        Assert.Equal(expected, await Tool.PollAsync(() => TryGetAsync(AnyNode(), path), answer => answer == expected, 120));
        foreach (var node in Nodes.Where((node, number) => number != Avoided && !node.Process.HasExited))
        {
            Assert.Equal(expected, await Tool.PollAsync(() => TryGetAsync(node, path), answer => answer is not null));
        }

        return expected;
    }

    public async ValueTask DisposeAsync()
    {
        closed = true;
        foreach (var (_, node) in started)
        {
            await node.DisposeAsync();
        }

        Array.ForEach<IDisposable>([Producer, Network, Broker, Postgres], part => part.Dispose());
    }

    private ServerProcess AnyNode() => Nodes[Interlocked.Increment(ref turn) % 3 is var number && number == Avoided ? (number + 1) % 3 : number];

    private async Task<List<JsonNode>> MembersAsync(int number) =>
        await TryGetAsync(Nodes[number], "/v1/status?from=2100-01-01T00:00:00Z") is { } status ? [.. JsonNode.Parse(status)["nodes"].AsArray()] : [];

    private async Task StartAsync(int number)
    {
        var start = Tool.StartInfo(
        [
            "serve", "--database", database, "--kafka", Broker.Brokers, "--cluster", places[number].Address,
            .. places.SelectMany(place => new[] { "--seed", place.Address }),
        ]);
        start.Environment["STREAMVERIFY__CLUSTER__BIND"] = places[number].Bind;
        started.Enqueue((number, Nodes[number] = await ServerProcess.ListenAsync(start)));
    }

    private async Task PostAsync(string path, string body)
    {
        for (; !closed; await Task.Delay(200))
        {
            try
            {
                using var reply = await AnyNode().PostAsync(path, body).WaitAsync(TimeSpan.FromSeconds(30));
                if (reply.IsSuccessStatusCode)
                {
                    return;
                }

                Assert.True((int)reply.StatusCode is 503 or 429, await reply.Content.ReadAsStringAsync());
            }
            catch (Exception problem) when (problem is HttpRequestException or TimeoutException or IOException)
            {
                // The node is down; the next may not be.
            }
        }
    }
}
