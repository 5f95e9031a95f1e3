using System.Net;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Pipeline.Clustering;

internal readonly record struct NodeAddress(string Host, int Port)
{
    public bool IsLoopback => Host == "localhost" || (IPAddress.TryParse(Host, out var ip) && IPAddress.IsLoopback(ip));

    public bool IsWildcard => Host is "0.0.0.0" or "[::]";

    public static NodeAddress Parse(string text, string setting) =>
        Uri.TryCreate($"tcp://{text}", UriKind.Absolute, out var uri) && uri is { Port: > 0, PathAndQuery: "/", UserInfo: "", Fragment: "" }
            ? new NodeAddress(uri.Host, uri.Port)
            : throw new SettingsException($"{setting}: '{text}' is not the address of a node. Write HOST:PORT, such as 10.0.0.5:4053.");

    public IPEndPoint Resolve() =>
        new(IPAddress.TryParse(Host, out var ip) ? ip : Dns.GetHostAddresses(Host).MinBy(found => found.AddressFamily)!, Port);

    public override string ToString() => $"{Host}:{Port}";
}
