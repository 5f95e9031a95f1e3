using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace StreamVerify.Storage;

/// <summary>SQL with parameters written $1, $2 and so on, a spelling that both databases accept.</summary>
internal readonly record struct Statement(string Sql, params object[] Arguments);

/// <summary>An open connection and its prepared commands, for one thread at a time.</summary>
internal sealed class Session(DbConnection connection) : IDisposable
{
    private readonly Dictionary<string, DbCommand> commands = [];

    public DbConnection Connection => connection;

    public List<T> Query<T>(Statement statement, Func<DbDataReader, T> readRow)
    {
        var command = Prepare(statement);
        try
        {
            for (var i = 0; i < statement.Arguments.Length; i++)
            {
                command.Parameters[i].Value = statement.Arguments[i];
            }

            using var reader = command.ExecuteReader();
            var rows = new List<T>();
            while (reader.Read())
            {
                rows.Add(readRow(reader));
            }

            return rows;
        }
        finally
        {
            // A cached command must not keep megabytes alive.
            for (var i = 0; i < statement.Arguments.Length; i++)
            {
                command.Parameters[i].Value = DBNull.Value;
            }
        }
    }

    public long Number(string sql) => Query(new Statement(sql), row => row.GetInt64(0))[0];

    /// <summary>Runs one or more statements that have no parameters.</summary>
    public void Execute(string script)
    {
        using var command = connection.CreateCommand();
        command.CommandText = script;
        command.ExecuteNonQuery();
    }

    public void Dispose()
    {
        foreach (var command in commands.Values)
        {
            command.Dispose();
        }

        connection.Dispose();
    }

    private DbCommand Prepare(Statement statement)
    {
        if (commands.TryGetValue(statement.Sql, out var command))
        {
            return command;
        }

        command = connection.CreateCommand();
        command.CommandText = statement.Sql;
        for (var i = 1; i <= statement.Arguments.Length; i++)
        {
            // SQLite takes $1 as a name, and Npgsql as the position of a nameless parameter.
            var parameter = command.CreateParameter();
            parameter.ParameterName = connection is SqliteConnection ? $"${i}" : "";
            command.Parameters.Add(parameter);
        }

        return commands[statement.Sql] = command;
    }
}
