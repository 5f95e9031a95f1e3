using System.Data.Common;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage;

/// <summary>Runs statements that only read.</summary>
internal interface IReader
{
    List<T> Query<T>(Statement statement, Func<DbDataReader, T> readRow);
}

/// <summary>What a transaction must have to itself, or keep from being claimed, until it commits.</summary>
internal readonly record struct Locks(IReadOnlyList<int> Keys, bool Exclusive)
{
    public static Locks Entries => new([int.MinValue], Exclusive: true);

    public static Locks Claim(int tile) => new([tile], Exclusive: true);

    /// <summary>Taken in order, so that two nodes cannot deadlock.</summary>
    public static Locks Writing(IEnumerable<int> tiles) => new([.. tiles.Distinct().Order()], Exclusive: false);
}

/// <summary>The database refused what was sent, and is itself in good order.</summary>
internal sealed class RefusedWriteException(string message, Exception inner) : StoreException(message, inner);

/// <summary>What differs between SQLite and PostgreSQL, behind calls that fail only with <see cref="StoreException"/>.</summary>
internal abstract class Database(string description) : IReader, IDisposable
{
    private volatile string? readFault;
    private volatile string? writeFault;
    private volatile bool closed;

    public string Description => description;

    public abstract bool IsShared { get; }

    /// <summary>A full disk still serves reads, so only a write clears a write's fault.</summary>
    public string? Fault => writeFault ?? readFault;

    public List<T> Query<T>(Statement statement, Func<DbDataReader, T> readRow)
    {
        try
        {
            ThrowIfClosed();
            var rows = Read(statement, readRow);
            readFault = null;
            return rows;
        }
        catch (Exception error) when (Explain(error) is { } explained)
        {
            readFault = explained.Message;
            throw explained;
        }
    }

    /// <summary>Runs the statements as one durable transaction, and gives the first column of every row that they return.</summary>
    public List<object> Commit(Locks locks, IReadOnlyList<Statement> statements)
    {
        try
        {
            ThrowIfClosed();
            var results = Write(locks, statements);
            writeFault = readFault = null;
            return results;
        }
        catch (Exception error) when (Explain(error) is { } explained)
        {
            if (explained is not RefusedWriteException)
            {
                writeFault = explained.Message;
            }

            throw explained;
        }
    }

    public StoreSnapshot OpenSnapshot()
    {
        ThrowIfClosed();
        return new StoreSnapshot(BeginSnapshot, Explain);
    }

    public StoreException Closed() => new($"{Description} is closed.");

    /// <summary>Upkeep for a quiet moment. Never fails.</summary>
    public virtual void Tidy()
    {
    }

    public void Dispose()
    {
        closed = true;
        Close();
    }

    protected abstract List<T> Read<T>(Statement statement, Func<DbDataReader, T> readRow);

    protected abstract List<object> Write(Locks locks, IReadOnlyList<Statement> statements);

    /// <summary>A connection of its own, inside a read-only transaction that sees one moment.</summary>
    protected abstract Session BeginSnapshot();

    /// <summary>Null for an exception that is not the database's.</summary>
    protected abstract StoreException? Explain(Exception error);

    protected abstract void Close();

    protected void ThrowIfClosed()
    {
        if (closed)
        {
            throw Closed();
        }
    }
}
