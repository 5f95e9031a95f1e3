using System.Diagnostics;
using StreamVerify.Contracts;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>An input topic that exists. Its id is null where the brokers give none.</summary>
internal sealed record InputTopic(string Name, RecordKind Kind, string? Id);

/// <summary>Keeps asking the brokers about the topics: creates or names the missing, and notices outages and changes.</summary>
internal sealed class TopicWatch(KafkaSettings settings, SourceHealth health)
{
    private const string Brokers = "the brokers";

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(4);

    // Whoever deletes a topic in order to create it differently must not find that we were faster.
    private static readonly TimeSpan RecreationGrace = TimeSpan.FromSeconds(15);

    private readonly Dictionary<string, (int Partitions, long At)> _lastSeen = [];
    private volatile InputTopic[]? _inputs;

    /// <summary>Null until the brokers have answered. The same array for as long as the topics stay the same and within reach.</summary>
    public InputTopic[]? Inputs => _inputs;

    public void Run(CancellationToken cancellation)
    {
        // A broker can vanish without closing its connections, and a client then waits on them for minutes. So after an outage
        // this starts with a new client, and a new array of inputs makes the consumer do the same.
        for (var afterOutage = false; !cancellation.IsCancellationRequested; afterOutage = true)
        {
            using var admin = new TopicAdmin(settings, Timeout);
            try
            {
                do
                {
                    Look(admin, afterOutage, cancellation);
                    health.SetFault(Brokers, null);
                    afterOutage = false;
                }
                while (!cancellation.WaitHandle.WaitOne(Interval));
            }
            catch (KafkaSetupException unreachable)
            {
                health.SetFault(Brokers, unreachable.Message);
                cancellation.WaitHandle.WaitOne(Interval / 4);
            }
        }
    }

    private void Look(TopicAdmin admin, bool afterOutage, CancellationToken cancellation)
    {
        var usable = settings.Topics.All().Where(topic => !cancellation.IsCancellationRequested && IsUsable(admin, topic)).ToList();
        if (cancellation.IsCancellationRequested)
        {
            return;
        }

        var ids = admin.ReadIds(usable);
        var inputs = Enum.GetValues<RecordKind>()
            .Select(kind => (Kind: kind, Name: settings.Topics.Of(kind)))
            .Where(topic => usable.Contains(topic.Name))
            .Select(topic => new InputTopic(topic.Name, topic.Kind, ids.GetValueOrDefault(topic.Name) ?? FormerId(topic.Name)))
            .ToArray();
        if (_inputs is null || afterOutage || !inputs.SequenceEqual(_inputs))
        {
            _inputs = inputs;
        }
    }

    private string? FormerId(string topic) => _inputs?.FirstOrDefault(input => input.Name == topic)?.Id;

    private bool IsUsable(TopicAdmin admin, string topic)
    {
        var seen = _lastSeen.TryGetValue(topic, out var last);
        var state = admin.Find(topic, settings.CreateTopics && (!seen || Stopwatch.GetElapsedTime(last.At) > RecreationGrace));
        if (settings.Topics.IsRequired(topic))
        {
            health.SetFault($"the topic '{topic}'", state.Problem);
        }
        else
        {
            health.SetWarning($"missing {topic}", state.Problem);
        }

        if (state.Problem is not null)
        {
            return false;
        }

        if (seen && state.Partitions > last.Partitions)
        {
            health.SetWarning($"grown {topic}", $"The Kafka topic '{topic}' grew from {last.Partitions} to {state.Partitions} partitions.");
        }

        _lastSeen[topic] = (state.Partitions, Stopwatch.GetTimestamp());
        return true;
    }
}
