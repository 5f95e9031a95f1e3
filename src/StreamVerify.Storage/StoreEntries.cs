namespace StreamVerify.Storage;

/// <summary>The entries that describe one store rather than its data, and so are never copied to another.</summary>
public static class StoreEntries
{
    /// <summary>Which nodes are using the store.</summary>
    public const string RosterPrefix = "cluster/";

    /// <summary>Present from the first write of a restore to its last.</summary>
    internal const string Restoring = "restoring";

    /// <summary>The last write of a backup: a digest of all the rest.</summary>
    internal const string BackupDigest = "backup/1/sha256";

    internal static bool IsData(string key) =>
        key is not (Restoring or BackupDigest) && !key.StartsWith(RosterPrefix, StringComparison.Ordinal);
}
