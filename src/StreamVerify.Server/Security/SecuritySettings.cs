namespace StreamVerify.Server.Security;

/// <summary>What a caller without a token may do.</summary>
public enum AnonymousAccess
{
    None,
    Read,
    Write,
    Admin,
}

/// <summary>Who may use the HTTP API. A class and not a record, so that printing it shows no secret.</summary>
public sealed class SecuritySettings
{
    public List<string> ReadTokens { get; set; } = [];

    public List<string> WriteTokens { get; set; } = [];

    public List<string> AdminTokens { get; set; } = [];

    /// <summary>A file of further tokens, one on each line.</summary>
    public string? ReadTokenFile { get; set; }

    public string? WriteTokenFile { get; set; }

    public string? AdminTokenFile { get; set; }

    /// <summary>Null means none if there are tokens, and otherwise everything, which only loopback allows.</summary>
    public AnonymousAccess? Anonymous { get; set; }

    /// <summary>The names under which callers without a token reach the server, besides localhost and IP addresses.</summary>
    public List<string> AllowedHosts { get; set; } = [];

    public HttpsSettings Https { get; set; } = new();
}

/// <summary>The certificate of the https addresses.</summary>
public sealed class HttpsSettings
{
    /// <summary>A PEM file, with the server's certificate first and its chain after it, or a PFX file.</summary>
    public string? Certificate { get; set; }

    /// <summary>The PEM file of the private key, unless the certificate's file holds it.</summary>
    public string? Key { get; set; }

    /// <summary>Of the PFX file, or of an encrypted key.</summary>
    public string? Password { get; set; }
}
