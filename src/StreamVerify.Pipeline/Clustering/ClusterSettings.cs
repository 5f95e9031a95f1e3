namespace StreamVerify.Pipeline.Clustering;

public sealed class ClusterSettings
{
    /// <summary>HOST:PORT at which other nodes reach this one. Without it the node runs alone and opens no port for them.</summary>
    public string? Address { get; set; }

    /// <summary>HOST:PORT to listen on, where that is not <see cref="Address"/>, as behind address translation.</summary>
    public string? Bind { get; set; }

    /// <summary>HOST:PORT of the nodes to join, in the same order on every node. Only the first may start a new cluster.</summary>
    public List<string> Seeds { get; set; } = [];

    public NodeTlsSettings Tls { get; set; } = new();

    /// <summary>Lets nodes talk without TLS beyond loopback, where whoever reaches the port can join.</summary>
    public bool AllowPlaintext { get; set; }

    public DiscoverySettings Discovery { get; set; } = new();
}

/// <summary>The paths of PEM files for mutual TLS between nodes.</summary>
public sealed class NodeTlsSettings
{
    public string? Certificate { get; set; }

    public string? Key { get; set; }

    /// <summary>The authority that every peer's certificate must come from.</summary>
    public string? Ca { get; set; }

    internal bool IsOn => (Certificate ?? Key ?? Ca) is not null;
}

public enum DiscoveryMethod
{
    Kubernetes,
    Static,
}

/// <summary>How nodes find each other without seeds.</summary>
public sealed class DiscoverySettings
{
    public DiscoveryMethod? Method { get; set; }

    public string ServiceName { get; set; } = "streamverify";

    /// <summary>Null for the pod's own.</summary>
    public string? Namespace { get; set; }

    /// <summary>Null for <c>app=</c> and the service name.</summary>
    public string? LabelSelector { get; set; }

    /// <summary>The management port, at which a node tells others which cluster it is in.</summary>
    public int Port { get; set; } = 8558;

    /// <summary>For the static method: HOST:PORT of every node's management port.</summary>
    public List<string> Endpoints { get; set; } = [];

    /// <summary>How many nodes must be found before they start a new cluster.</summary>
    public int RequiredNodes { get; set; } = 2;

    /// <summary>Where Kubernetes mounts a pod's credentials.</summary>
    internal string ServiceAccountFolder { get; set; } = "/var/run/secrets/kubernetes.io/serviceaccount";
}
