using System.Diagnostics;
using System.Text;
using Confluent.Kafka;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>Writes to the scores, alerts and dead-letter topics, creating them if allowed. For any thread; connects on first use.</summary>
public sealed class KafkaOutput(KafkaSettings settings) : IDisposable
{
    private static readonly TimeSpan BrokerTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan QueueTimeout = TimeSpan.FromSeconds(15);

    private readonly KafkaSettings _settings = settings.Checked();
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Task> _topicChecks = [];
    private readonly CancellationTokenSource _closing = new();
    private IProducer<byte[]?, byte[]?>? _producer;

    /// <summary>
    /// Completes once all replicas have the message; a null value is a tombstone. To keep two messages in order, await the
    /// first. After a failure the message may or may not have been written, and the call may be repeated.
    /// </summary>
    /// <exception cref="KafkaSetupException">The message was not acknowledged within about 15 seconds.</exception>
    public Task ProduceAsync(string topic, string key, byte[]? value, CancellationToken cancellation) =>
        ProduceAsync(topic, new Message<byte[]?, byte[]?> { Key = Encoding.UTF8.GetBytes(key), Value = value }, cancellation);

    public void Dispose()
    {
        IProducer<byte[]?, byte[]?>? producer;
        _closing.Cancel();
        lock (_gate)
        {
            (producer, _producer) = (_producer, null);
        }

        producer?.Dispose();
    }

    internal async Task ProduceAsync(string topic, Message<byte[]?, byte[]?> message, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        await CheckTopicAsync(topic).WaitAsync(either.Token).ConfigureAwait(false);
        var started = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                await Send(topic, message, either.Token).ConfigureAwait(false);
                return;
            }
            catch (KafkaException error)
                when (error.Error.Code == ErrorCode.Local_QueueFull && Stopwatch.GetElapsedTime(started) < QueueTimeout)
            {
                await Task.Delay(20, either.Token).ConfigureAwait(false);
            }
            catch (KafkaException error)
            {
                throw new KafkaSetupException(DeliveryFailure.Explain(_settings, topic, error.Error), error);
            }
        }
    }

    private Task CheckTopicAsync(string topic)
    {
        lock (_gate)
        {
            if (!_topicChecks.TryGetValue(topic, out var check) || check.IsFaulted)
            {
                _topicChecks[topic] = check = Task.Factory.StartNew(
                    () => CheckTopic(topic), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            }

            return check;
        }
    }

    private void CheckTopic(string topic)
    {
        using var admin = new TopicAdmin(_settings, BrokerTimeout);
        if (admin.Find(topic, _settings.CreateTopics).Problem is { } problem)
        {
            throw new KafkaSetupException(problem);
        }
    }

    private Task<DeliveryResult<byte[]?, byte[]?>> Send(string topic, Message<byte[]?, byte[]?> message, CancellationToken cancellation)
    {
        lock (_gate)
        {
            cancellation.ThrowIfCancellationRequested();
            _producer ??= new ProducerBuilder<byte[]?, byte[]?>(ClientProperties.ForProducer(_settings))
                .SetLogHandler((_, _) => { })
                .SetErrorHandler(ReplaceIfBroken)
                .Build();
            return _producer.ProduceAsync(topic, message, cancellation);
        }
    }

    // An idempotent producer that has lost track of its sequence numbers fails for good.
    private void ReplaceIfBroken(IProducer<byte[]?, byte[]?> producer, Error error)
    {
        lock (_gate)
        {
            if (!error.IsFatal || _producer != producer)
            {
                return;
            }

            _producer = null;
        }

        // Not on this thread, which is the producer's own and must still report the messages that failed.
        _ = Task.Run(() =>
        {
            using (producer)
            {
                producer.Flush(QueueTimeout);
            }
        });
    }
}
