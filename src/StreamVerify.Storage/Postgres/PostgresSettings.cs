using System.Data.Common;
using Npgsql;
using StreamVerify.Engine.Persistence;

namespace StreamVerify.Storage.Postgres;

/// <summary>Reads a connection string or URL. No error quotes it, since a slip can put the password in any position.</summary>
internal static class PostgresSettings
{
    private const string Forms =
        "Write Host=HOST;Port=5432;Database=NAME;Username=USER;Password=SECRET, " +
        "or postgres://USER:SECRET@HOST:5432/NAME with any of @ : / ? # % in the password percent-encoded.";

    private static readonly Dictionary<string, object> Defaults = new()
    {
        ["Timeout"] = 4,
        ["Command Timeout"] = 10,

        // After a timeout, drop the connection instead of asking a silent server to cancel.
        ["Cancellation Timeout"] = -1,
        ["Maximum Pool Size"] = 16,
        ["Max Auto Prepare"] = 32,
        ["Write Buffer Size"] = 65536,
        ["Application Name"] = "streamverify",

        // Npgsql otherwise looks for a Kerberos library, and complains on standard error where there is none.
        ["GSS Encryption Mode"] = "Disable",
    };

    /// <summary>libpq's URL parameters, where Npgsql has another name for them.</summary>
    private static readonly Dictionary<string, string> UrlParameters = new()
    {
        ["user"] = "Username",
        ["dbname"] = "Database",
        ["connect_timeout"] = "Timeout",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["gssencmode"] = "GSS Encryption Mode",
        ["target_session_attrs"] = "Target Session Attributes",
    };

    public static NpgsqlConnectionStringBuilder Parse(string connection)
    {
        NpgsqlConnectionStringBuilder settings;
        try
        {
            connection = connection.Trim();
            var isUrl = connection.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
                || connection.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);
            settings = isUrl ? FromUrl(new Uri(connection)) : new NpgsqlConnectionStringBuilder(connection);
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            throw new StoreException($"The PostgreSQL connection is malformed or has an unknown setting. {Forms}");
        }

        if (string.IsNullOrEmpty(settings.Host))
        {
            throw new StoreException($"The PostgreSQL connection names no host. {Forms}");
        }

        // With spaces or commas for semicolons, as libpq has them, the password would become part of a name that is logged.
        if ($"{settings.Host}{settings.Database}{settings.Username}".Contains('=', StringComparison.Ordinal))
        {
            throw new StoreException($"The PostgreSQL connection needs semicolons between its settings. {Forms}");
        }

        // Npgsql's builder claims to contain every key it knows; a plain one holds just those given, under their main names.
        var given = new DbConnectionStringBuilder { ConnectionString = settings.ConnectionString };
        foreach (var (key, value) in Defaults.Where(setting => !given.ContainsKey(setting.Key)))
        {
            settings[key] = value;
        }

        // The timeouts set on each new connection must outlive its returns to the pool.
        settings.NoResetOnClose = true;
        return settings;
    }

    public static string Describe(NpgsqlConnectionStringBuilder settings)
    {
        var place = settings.Host!.Contains(':', StringComparison.Ordinal) ? settings.Host : $"{settings.Host}:{settings.Port}";
        return $"PostgreSQL store {place}/{settings.Database ?? settings.Username}";
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        // An unencoded / or # ends the authority early, and the rest of the password would pass for the database's name.
        if (url.Fragment.Length > 0 || url.AbsolutePath.Contains('@', StringComparison.Ordinal))
        {
            throw new FormatException();
        }

        var user = url.UserInfo.Split(':', 2);
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = Decode(url.IdnHost),
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Database = Decode(url.AbsolutePath.TrimStart('/')),
            Username = Decode(user[0]),
            Password = user.Length > 1 ? Decode(user[1]) : null,
        };
        foreach (var parameter in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            if (parameter.Split('=', 2) is not [var name, var value])
            {
                throw new FormatException();
            }

            var key = UrlParameters.GetValueOrDefault(name, Uri.UnescapeDataString(name).Replace('_', ' '));
            settings[key] = Decode(name == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value);
        }

        return settings;
    }

    private static string? Decode(string part) => part.Length == 0 ? null : Uri.UnescapeDataString(part);
}
