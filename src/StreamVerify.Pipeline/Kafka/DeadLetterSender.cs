using System.Globalization;
using System.Text;
using Confluent.Kafka;
using StreamVerify.Contracts;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>Delivers refused bytes to the dead-letter topic, retrying for as long as it takes.</summary>
internal sealed class DeadLetterSender(KafkaSettings settings, SourceHealth health) : IDisposable
{
    private const string Subject = "dead letters";
    private const int LongestReason = 1_000;
    private const int LongestKey = 1_000;

    // The key, the reason (three bytes a character at worst), the other headers and the batch's framing.
    private const int Envelope = LongestKey + (3 * LongestReason) + 1_000;

    private readonly KafkaOutput _output = new(settings);
    private long _waitingBytes;

    /// <summary>The size of the letters not yet delivered.</summary>
    public long WaitingBytes => Interlocked.Read(ref _waitingBytes);

    /// <summary>Sends the bytes of the record at <paramref name="index"/>, or with -1 those of the whole message.</summary>
    public Task SendAsync(ConsumeResult<byte[]?, byte[]?> source, int index, Range bytes, Refusal refusal, CancellationToken cancellation)
    {
        var original = source.Message.Value.AsSpan()[bytes];
        var letter = new Message<byte[]?, byte[]?>
        {
            Key = source.Message.Key is { Length: > LongestKey } key ? key[..LongestKey] : source.Message.Key,
            Value = original[..Math.Min(original.Length, settings.ProduceLimit - Envelope)].ToArray(),
            Headers = [],
        };
        Add(letter, "code", refusal.Code);
        Add(letter, "reason", refusal.Reason.Length > LongestReason ? refusal.Reason[..LongestReason] : refusal.Reason);
        Add(letter, "source-topic", source.Topic);
        Add(letter, "source-partition", source.Partition.Value);
        Add(letter, "source-offset", source.Offset.Value);
        Add(letter, "source-timestamp", source.Message.Timestamp.UnixTimestampMs);
        if (index >= 0)
        {
            Add(letter, "source-record", index);
        }

        return DeliverAsync(letter, original.Length, cancellation);
    }

    public void Dispose() => _output.Dispose();

    private static void Add(Message<byte[]?, byte[]?> letter, string name, string text) =>
        letter.Headers.Add(name, Encoding.UTF8.GetBytes(text));

    private static void Add(Message<byte[]?, byte[]?> letter, string name, long number) =>
        Add(letter, name, number.ToString(CultureInfo.InvariantCulture));

    private async Task DeliverAsync(Message<byte[]?, byte[]?> letter, int originalLength, CancellationToken cancellation)
    {
        var size = letter.Value!.Length + Envelope;
        Interlocked.Add(ref _waitingBytes, size);
        try
        {
            while (true)
            {
                if (letter.Value.Length < originalLength && !letter.Headers.TryGetLastBytes("truncated-from", out _))
                {
                    Add(letter, "truncated-from", originalLength);
                }

                try
                {
                    await _output.ProduceAsync(settings.Topics.DeadLetters, letter, cancellation).ConfigureAwait(false);
                    health.SetFault(Subject, null);
                    return;
                }
                catch (KafkaSetupException failure)
                    when (failure.InnerException is KafkaException { Error.Code: ErrorCode.MsgSizeTooLarge } && letter.Value.Length > 0)
                {
                    letter.Value = letter.Value[..(letter.Value.Length / 2)];
                }
                catch (KafkaSetupException failure)
                {
                    health.SetFault(Subject, $"Dead letters cannot be delivered, so Kafka positions stand still. {failure.Message}");
                    await Task.Delay(TimeSpan.FromSeconds(1), cancellation).ConfigureAwait(false);
                }
            }
        }
        finally
        {
            Interlocked.Add(ref _waitingBytes, -size);
        }
    }
}
