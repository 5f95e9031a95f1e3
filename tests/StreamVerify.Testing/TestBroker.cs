using System.Runtime.InteropServices;
using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace StreamVerify.Testing;

/// <summary>
/// A broker that any process can reach: librdkafka's mock cluster on loopback, or the real one named by
/// STREAMVERIFY_TEST_KAFKA. The mock keeps 5 MiB a partition, and its rebalances last about a session timeout.
/// </summary>
public sealed class TestBroker : IDisposable
{
    private const int OnlyBroker = 1;

    private readonly string _suffix = Guid.NewGuid().ToString("N")[..8];
    private readonly HashSet<string> _created = [];
    private readonly IAdminClient? _admin;
    private readonly nint _client;
    private nint _cluster;

    /// <summary>Tests that stop the broker or inject errors ask for <paramref name="alwaysMock"/>.</summary>
    public TestBroker(bool alwaysMock = false)
    {
        if (!alwaysMock && Environment.GetEnvironmentVariable("STREAMVERIFY_TEST_KAFKA") is { Length: > 0 } real)
        {
            Brokers = real;
            _admin = new AdminClientBuilder(new AdminClientConfig { BootstrapServers = real }).Build();
            return;
        }

        var configuration = MockCluster.NewConfiguration();
        Check((ErrorCode)MockCluster.Configure(configuration, "log_level", "3", 0, 0));
        _client = MockCluster.NewClient(type: 0, configuration, 0, 0);
        _cluster = _client == 0 ? 0 : MockCluster.New(_client, brokers: 1);
        if (_cluster == 0)
        {
            throw new InvalidOperationException("librdkafka could not start its mock cluster.");
        }

        MockCluster.SetInitialRebalanceDelay(_cluster, 0);
        MockCluster.SetController(_cluster, OnlyBroker);
        Brokers = Marshal.PtrToStringUTF8(MockCluster.Bootstraps(_cluster))!;
    }

    public string Brokers { get; }

    public bool IsMock => _admin is null;

    private nint Cluster => _cluster != 0 ? _cluster : throw new InvalidOperationException("This needs a running mock: pass alwaysMock.");

    /// <summary>A topic or group name of this instance alone, as tests that share a real broker need.</summary>
    public string Unique(string name) => $"{name}-{_suffix}";

    /// <summary>Creates a topic, which must not exist. On a real broker it is deleted at the end.</summary>
    public void CreateTopic(string name, int partitions)
    {
        if (_admin is null)
        {
            Check(MockCluster.CreateTopic(Cluster, name, partitions, replicas: 1));
            return;
        }

        _admin.CreateTopicsAsync([new TopicSpecification { Name = name, NumPartitions = partitions }]).GetAwaiter().GetResult();
        _created.Add(name);
    }

    public void DeleteTopic(string name)
    {
        _created.Remove(name);
        if (_admin is null)
        {
            Check(MockCluster.DeleteTopic(Cluster, name));
            return;
        }

        _admin.DeleteTopicsAsync([name]).GetAwaiter().GetResult();
    }

    /// <summary>Drops the start of a partition, as retention does.</summary>
    public void DeleteRecords(string topic, int partition, long before)
    {
        if (_admin is null)
        {
            Check(MockCluster.DeleteRecords(Cluster, topic, partition, before));
            return;
        }

        _admin.DeleteRecordsAsync([new TopicPartitionOffset(topic, partition, before)]).GetAwaiter().GetResult();
    }

    /// <summary>Has the mock answer the next requests of a Kafka API (0 is Produce, 11 JoinGroup) with these errors.</summary>
    public void FailRequests(short apiKey, params ErrorCode[] errors) =>
        MockCluster.PushErrors(Cluster, apiKey, (nuint)errors.Length, errors);

    /// <summary>Has the mock name no controller, as it does when other programs start it.</summary>
    public void RemoveController() => MockCluster.SetController(Cluster, -1);

    /// <summary>Has the mock drop and refuse connections. It keeps its data.</summary>
    public void SetDown() => Check(MockCluster.SetDown(Cluster, OnlyBroker));

    public void SetUp() => Check(MockCluster.SetUp(Cluster, OnlyBroker));

    public void Dispose()
    {
        _created.ToList().ForEach(DeleteTopic);
        _admin?.Dispose();
        if (_cluster != 0)
        {
            MockCluster.Destroy(_cluster);
            MockCluster.DestroyClient(_client);
            _cluster = 0;
        }
    }

    private static void Check(ErrorCode code)
    {
        if (code != ErrorCode.NoError)
        {
            throw new KafkaException(code);
        }
    }
}
