using System.Net;
using Microsoft.AspNetCore.Http;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Server.Security;

/// <summary>The <c>urls</c> setting, read as Kestrel will read it.</summary>
internal sealed class ListenAddresses
{
    /// <exception cref="SettingsException">There is none, or one is malformed.</exception>
    public ListenAddresses(string urls)
    {
        All = [.. urls.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty("").Select(Parse)];
        Exposed = [.. All.Where(address => !IsLocal(address))];
    }

    public IReadOnlyList<BindingAddress> All { get; }

    /// <summary>Those that another machine may reach.</summary>
    public IReadOnlyList<BindingAddress> Exposed { get; }

    public static bool IsHttps(BindingAddress address) => address.Scheme.Equals(Uri.UriSchemeHttps, StringComparison.OrdinalIgnoreCase);

    // Kestrel resolves no name: for one other than localhost it listens on every interface.
    private static bool IsLocal(BindingAddress address) =>
        address.IsUnixPipe
        || address.Host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(address.Host, out var ip) && IPAddress.IsLoopback(ip));

    private static BindingAddress Parse(string url)
    {
        try
        {
            // With a misspelt port, Kestrel would take all of HOST:PORT for a name and listen on port 80.
            var address = BindingAddress.Parse(url);
            var misread = !address.IsUnixPipe && !address.Host.EndsWith(']') && address.Host.Contains(':', StringComparison.Ordinal);
            return misread ? throw new FormatException() : address;
        }
        catch (FormatException)
        {
            throw new SettingsException($"Cannot listen on '{url}'. Give --urls an address such as http://127.0.0.1:8081.");
        }
    }
}
