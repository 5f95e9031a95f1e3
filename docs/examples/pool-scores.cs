#:package Confluent.Kafka
#:property PublishAot=false

// Reads the scores topic to its end, and pools each model's leads into one RMSE.
// dotnet run docs/examples/pool-scores.cs -- localhost:9092 scores
using System.Text.Json.Nodes;
using Confluent.Kafka;

var (brokers, topic) = (args[0], args[1]);
var config = new ConsumerConfig { BootstrapServers = brokers, GroupId = "pool-scores", EnableAutoCommit = false, EnablePartitionEof = true };
using var consumer = new ConsumerBuilder<string, string?>(config).Build();
using var admin = new DependentAdminClientBuilder(consumer.Handle).Build();
var unread = admin.GetMetadata(topic, TimeSpan.FromSeconds(30)).Topics[0].Partitions.Select(partition => partition.PartitionId).ToHashSet();
consumer.Assign(unread.Select(partition => new TopicPartitionOffset(topic, partition, Offset.Beginning)));

var groups = new Dictionary<string, JsonNode>();
while (unread.Count > 0)
{
    var next = consumer.Consume();
    if (next.IsPartitionEOF)
    {
        unread.Remove(next.Partition);
    }
    else if (next.Message.Value is null)
    {
        groups.Remove(next.Message.Key); // A tombstone: the group has no pairs any more.
    }
    else if (JsonNode.Parse(next.Message.Value) is { } record && !((long)record["version"]! < (long?)groups.GetValueOrDefault(next.Message.Key)?["version"]))
    {
        groups[next.Message.Key] = record;
    }
}

var sums = from record in groups.Values
           where (string?)record["grouping"] == "by_lead"
           from sum in record["summaries"]!.AsArray()
           where (string?)sum["name"] == "squared_error"
           group (Sum: (double)sum["sum"]!, N: (long)sum["n"]!) by $"{record["model"]} {record["variable"]}";
foreach (var leads in sums)
{
    var n = leads.Sum(lead => lead.N);
    Console.WriteLine($"{leads.Key} rmse {Math.Sqrt(leads.Sum(lead => lead.Sum) / n):F4} n {n}");
}
