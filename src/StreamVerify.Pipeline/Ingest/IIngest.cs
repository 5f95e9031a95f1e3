using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;

namespace StreamVerify.Pipeline.Ingest;

/// <summary>The way into the tiles, for Kafka and HTTP alike.</summary>
public interface IIngest
{
    IIngestWriter OpenWriter();

    /// <summary>Counts refused records in the ledger.</summary>
    void CountRefused(string code, long records);

    /// <summary>Counts fields that were ignored because the contract does not name them.</summary>
    void CountUnknownField(string name, long times);
}

/// <summary>
/// Gathers records into batches. For one thread at a time. <c>Add</c> throws a <c>StoreException</c>, keeping nothing
/// of the record, if it names a new variable while the store is down; sending the whole message again is harmless.
/// </summary>
public interface IIngestWriter : IRecordSink
{
    /// <summary>The size of what was added since the last flush.</summary>
    long PendingBytes { get; }

    /// <summary>Starts a message: the records added from now on have this origin.</summary>
    void Begin(Origin origin);

    /// <summary>
    /// Sends what is pending, and completes once it is durable and visible to queries, retrying until then. The writer
    /// may be used again at once; flushes in flight complete in any order.
    /// </summary>
    Task FlushAsync(CancellationToken cancellation);
}
