using Microsoft.Extensions.Logging;

namespace StreamVerify.Pipeline.Kafka;

/// <summary>A source's faults and warnings by subject. Each is logged once as it starts, and a fault once more as it ends.</summary>
internal sealed partial class SourceHealth(KafkaSettings settings, ILogger logger)
{
    private const int MostWarnings = 100;

    private readonly Lock _gate = new();
    private readonly OrderedDictionary<string, string> _faults = [];
    private readonly OrderedDictionary<string, string> _warnings = [];

    /// <summary>Sets the fault of a subject such as "the store", or with null clears it.</summary>
    public void SetFault(string subject, string? fault)
    {
        lock (_gate)
        {
            if (fault is null)
            {
                if (_faults.Remove(subject))
                {
                    LogRecovery(subject);
                }
            }
            else if (_faults.TryAdd(subject, fault))
            {
                LogFault(fault);
            }
            else
            {
                _faults[subject] = fault;
            }
        }
    }

    public void SetWarning(string subject, string? warning)
    {
        lock (_gate)
        {
            if (warning is null)
            {
                _warnings.Remove(subject);
            }
            else if (_warnings.GetValueOrDefault(subject) != warning)
            {
                LogWarning(warning);
                _warnings[subject] = warning;
                if (_warnings.Count > MostWarnings)
                {
                    _warnings.RemoveAt(0);
                }
            }
        }
    }

    public (string? Fault, string[] Warnings) Read()
    {
        lock (_gate)
        {
            return (_faults.Count == 0 ? null : string.Join(' ', _faults.Values), [.. _warnings.Values]);
        }
    }

    public void LogDetail(string detail)
    {
        if (logger.IsEnabled(LogLevel.Debug))
        {
            var redacted = ClientProperties.Redact(detail, settings.Properties);
            LogDebug(redacted);
        }
    }

    [LoggerMessage(Level = LogLevel.Debug, Message = "librdkafka: {Detail}")]
    private partial void LogDebug(string detail);

    [LoggerMessage(Level = LogLevel.Information, Message = "Reading {Count} Kafka partitions.")]
    public partial void LogAssignment(int count);

    [LoggerMessage(Level = LogLevel.Error, Message = "{Fault}")]
    private partial void LogFault(string fault);

    [LoggerMessage(Level = LogLevel.Warning, Message = "{Warning}")]
    private partial void LogWarning(string warning);

    [LoggerMessage(Level = LogLevel.Information, Message = "Kafka ingest: the trouble with {Subject} is over.")]
    private partial void LogRecovery(string subject);
}
