namespace StreamVerify.Pipeline.Clustering;

public sealed class ClusterSettings
{
    /// <summary>HOST:PORT at which other nodes reach this one. Without it the node runs alone and opens no port for them.</summary>
    public string? Address { get; set; }

    /// <summary>HOST:PORT of the nodes to join, in the same order on every node. Only the first may start a new cluster.</summary>
    public List<string> Seeds { get; set; } = [];
}
