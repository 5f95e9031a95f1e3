using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>What the brokers say of a topic.</summary>
/// <param name="Partitions">Zero if the topic cannot be used.</param>
/// <param name="Problem">Why it cannot be used, and the cure.</param>
internal sealed record TopicState(int Partitions, string? Problem = null);

/// <summary>Finds and creates topics. Its calls block, and throw <see cref="KafkaSetupException"/> if no broker answers.</summary>
internal sealed class TopicAdmin : IDisposable
{
    private const int NoControllerMilliseconds = 30_000;

    private static readonly TimeSpan ControllerTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan CreateTimeout = TimeSpan.FromSeconds(10);

    private readonly KafkaSettings _settings;
    private readonly TimeSpan _timeout;
    private readonly IAdminClient _client;
    private volatile string? _lastError;
    private long _noControllerUntil;

    public TopicAdmin(KafkaSettings settings, TimeSpan timeout)
    {
        _settings = settings;
        _timeout = timeout;
        _client = Connect(letBrokerCreateTopics: false);
    }

    public TopicState Find(string topic, bool create)
    {
        var found = Describe(_client, topic);
        string? refusal = null;
        if (create && found.Error.Code == ErrorCode.UnknownTopicOrPart && (refusal = Create(topic)) is null)
        {
            // A new topic takes a moment to reach every broker.
            for (var attempt = 0; attempt < 50 && (found = Describe(_client, topic)).Partitions.Count == 0; attempt++)
            {
                Thread.Sleep(100);
            }
        }

        var compacted = topic == _settings.Topics.Scores ? " with cleanup.policy=compact" : "";
        return found.Error.Code switch
        {
            _ when found.Partitions.Count > 0 => new(found.Partitions.Count),
            ErrorCode.UnknownTopicOrPart when refusal is not null =>
                new(0, $"The Kafka topic '{topic}' does not exist and could not be created ({refusal}). Create it{compacted}."),
            ErrorCode.UnknownTopicOrPart => new(0, $"The Kafka topic '{topic}' does not exist. Create it{compacted}."),
            ErrorCode.TopicAuthorizationFailed =>
                new(0, $"Access to the Kafka topic '{topic}' is denied. Grant it to this client, and create the topic if it is missing."),
            _ => new(0, $"The Kafka topic '{topic}' cannot be used ({found.Error.Reason}). Check it on the brokers."),
        };
    }

    /// <summary>The ids of those topics for which the brokers give one, as Kafka does from version 2.8.</summary>
    public Dictionary<string, string> ReadIds(IReadOnlyCollection<string> topics)
    {
        List<TopicDescription> described;
        try
        {
            var options = new DescribeTopicsOptions { RequestTimeout = ControllerTimeout };
            described = topics.Count == 0 || !HasController()
                ? []
                : _client.DescribeTopicsAsync(TopicCollection.OfTopicNames(topics), options).GetAwaiter().GetResult().TopicDescriptions;
        }
        catch (DescribeTopicsException partly)
        {
            described = partly.Results.TopicDescriptions;
        }
        catch (KafkaException)
        {
            described = [];
        }

        return described
            .Where(topic => !topic.Error.IsError && topic.TopicId is { } id && (id.MostSignificantBits | id.LeastSignificantBits) != 0)
            .ToDictionary(topic => topic.Name, topic => topic.TopicId.ToString());
    }

    public void Dispose() => _client.Dispose();

    private IAdminClient Connect(bool letBrokerCreateTopics) =>
        new AdminClientBuilder(ClientProperties.ForAdmin(_settings, letBrokerCreateTopics))
            .SetLogHandler((_, _) => { })
            .SetErrorHandler((_, error) => _lastError = error.Code == ErrorCode.Local_AllBrokersDown ? _lastError : error.Reason)
            .Build();

    private TopicMetadata Describe(IAdminClient client, string topic)
    {
        try
        {
            var found = client.GetMetadata(topic, _timeout).Topics.Single();
            _lastError = null;
            return found;
        }
        catch (KafkaException error)
        {
            var cause = ClientProperties.Redact(_lastError ?? error.Error.Reason, _settings.Properties);
            throw new KafkaSetupException(
                $"Kafka at {_settings.Brokers} cannot be reached ({cause}). Check that it is running, "
                + "that the addresses it advertises can be reached from here, and the TLS and SASL properties.");
        }
    }

    // Administration goes through the controller. librdkafka's mock names none, and every such request would wait in vain.
    private bool HasController()
    {
        if (Environment.TickCount64 < _noControllerUntil)
        {
            return false;
        }

        try
        {
            _client.DescribeClusterAsync(new DescribeClusterOptions { RequestTimeout = ControllerTimeout }).GetAwaiter().GetResult();
        }
        catch (KafkaException error)
        {
            if (error.Error.Reason.Contains("waiting for controller", StringComparison.Ordinal))
            {
                _noControllerUntil = Environment.TickCount64 + NoControllerMilliseconds;
                return false;
            }
        }

        return true;
    }

    // A broker without CreateTopics may still create a topic that it is asked about.
    private string? LeaveCreationToBroker(string topic)
    {
        using var asking = Connect(letBrokerCreateTopics: true);
        var created = Describe(asking, topic).Error.Code is ErrorCode.NoError or ErrorCode.LeaderNotAvailable;
        return created ? null : "the brokers take no CreateTopics request";
    }

    /// <summary>Returns why the topic was not created, or null.</summary>
    private string? Create(string topic)
    {
        if (!HasController())
        {
            return LeaveCreationToBroker(topic);
        }

        var specification = new TopicSpecification
        {
            Name = topic,
            NumPartitions = _settings.Partitions,
            ReplicationFactor = (short)_settings.ReplicationFactor,
            Configs = topic == _settings.Topics.Scores ? new() { ["cleanup.policy"] = "compact" } : [],
        };
        try
        {
            var options = new CreateTopicsOptions { RequestTimeout = CreateTimeout, OperationTimeout = CreateTimeout / 2 };
            _client.CreateTopicsAsync([specification], options).GetAwaiter().GetResult();
            return null;
        }
        catch (CreateTopicsException refused)
        {
            var error = refused.Results[0].Error;
            return error.Code == ErrorCode.TopicAlreadyExists ? null : error.Reason;
        }
        catch (KafkaException error) when (error.Error.Code == ErrorCode.Local_UnsupportedFeature)
        {
            return LeaveCreationToBroker(topic);
        }
        catch (KafkaException error)
        {
            return error.Error.Reason;
        }
    }
}
