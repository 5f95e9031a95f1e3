using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Xunit;

namespace StreamVerify.Testing;

/// <summary>
/// A private PostgreSQL from Debian's binaries, in a temporary folder on a free loopback port. It starts with the first
/// <see cref="CreateDatabase"/>, so it can be the fixture of a class whose tests are skipped.
/// </summary>
public sealed class PostgresServer : IDisposable
{
    private const string Installations = "/usr/lib/postgresql";
    private static readonly string? Binaries = FindBinaries();

    private readonly Lock gate = new();
    private TemporaryFolder? folder;
    private Process? watchdog;
    private int databases;

    public static string? SkipReason => Binaries is null ? "PostgreSQL is absent: install the Debian package postgresql" : null;

    /// <summary>Known once started, and the same after a restart.</summary>
    public int Port { get; private set; }

    private string Data => Path.Combine(folder!.Path, "data");

    private string Log => Path.Combine(folder!.Path, "log");

    private bool IsRunning => folder is not null && File.Exists(Path.Combine(Data, "postmaster.pid"));

    /// <summary>Makes an empty database and returns its connection string.</summary>
    public string CreateDatabase()
    {
        lock (gate)
        {
            Start();
            var name = $"test{++databases}";
            Run(AsOwner(Tool("createdb"), "--host=127.0.0.1", $"--port={Port}", "--username=postgres", name));
            return $"Host=127.0.0.1;Port={Port};Database={name};Username=postgres";
        }
    }

    /// <summary>Returns once the server accepts connections.</summary>
    public void Start()
    {
        lock (gate)
        {
            if (folder is null)
            {
                Create();
            }

            if (!IsRunning)
            {
                Run(AsOwner(Tool("pg_ctl"), "start", "--wait", "--pgdata", Data, "--log", Log));
            }
        }
    }

    /// <summary>Stops as a crash would, with no checkpoint: the next start recovers from the log.</summary>
    public void Stop()
    {
        lock (gate)
        {
            if (IsRunning)
            {
                Run(AsOwner(Tool("pg_ctl"), "stop", "--wait", "--mode=immediate", "--pgdata", Data));
            }
        }
    }

    public void Dispose()
    {
        watchdog?.StandardInput.Close();
        watchdog?.WaitForExit();
        watchdog?.Dispose();
        watchdog = null;
    }

    private static string? FindBinaries() => !Directory.Exists(Installations) ? null : Directory.GetDirectories(Installations)
        .OrderByDescending(version => int.TryParse(Path.GetFileName(version), out var major) ? major : 0)
        .Select(version => Path.Combine(version, "bin"))
        .FirstOrDefault(bin => File.Exists(Path.Combine(bin, "initdb")));

    private static string Tool(string name) => Path.Combine(Binaries ?? throw new InvalidOperationException(SkipReason), name);

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static string[] AsOwner(params string[] command) =>
        Environment.IsPrivilegedProcess ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--init-groups", .. command] : command;

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private static Process Launch(string[] command) => Process.Start(new ProcessStartInfo(command[0], command[1..])
    {
        WorkingDirectory = "/",
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    })!;

    private void Create()
    {
        folder = new TemporaryFolder();
        Port = FreePort();

        // The server leaves our process tree. This shell removes it when its input closes, even if the test host was killed.
        watchdog = Launch(
        [
            "sh", "-c", """trap '' INT TERM; read _; "$@" >/dev/null 2>&1; rm -rf "$0" """, folder.Path,
            .. AsOwner(Tool("pg_ctl"), "stop", "--wait", "--mode=immediate", "--pgdata", Data),
        ]);
        if (Environment.IsPrivilegedProcess)
        {
            Run(["chown", "postgres:", folder.Path]);
        }

        Run(AsOwner(Tool("initdb"), "--pgdata", Data, "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"));
        File.AppendAllLines(
            Path.Combine(Data, "postgresql.conf"), ["listen_addresses = '127.0.0.1'", $"port = {Port}", "unix_socket_directories = ''"]);
    }

    private void Run(string[] command)
    {
        using var process = Launch(command);
        var errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{string.Join(' ', command)}: {errors}{(File.Exists(Log) ? File.ReadAllText(Log) : "")}");
        }
    }
}

public sealed class PostgresFactAttribute : FactAttribute
{
    public PostgresFactAttribute() => Skip = PostgresServer.SkipReason;
}

public sealed class PostgresTheoryAttribute : TheoryAttribute
{
    public PostgresTheoryAttribute() => Skip = PostgresServer.SkipReason;
}
