using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Akka.Remote.Transport.DotNetty;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Pipeline.Clustering;

/// <summary>Mutual TLS between nodes. A peer is trusted for its authority, not its name: the addresses of pods change.</summary>
internal sealed class NodeTls
{
    private readonly X509Certificate2 certificate;
    private readonly X509Certificate2Collection authorities = [];

    public NodeTls(NodeTlsSettings settings)
    {
        if (settings is not { Certificate: { } certificateFile, Key: { } keyFile, Ca: { } authorityFile })
        {
            throw new SettingsException("cluster.tls needs all of certificate, key and ca, each the path of a PEM file.");
        }

        try
        {
            // Windows cannot use a key that was only ever in memory.
            using var pem = X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
            certificate = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
            authorities.ImportFromPemFile(authorityFile);
        }
        catch (Exception problem)
            when (problem is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new SettingsException($"cluster.tls cannot be loaded: {problem.Message} Give PEM files, with the key unencrypted.");
        }

        if (Objection(certificate) is { } objection)
        {
            throw new SettingsException(
                $"cluster.tls: other nodes would refuse {certificateFile}: {objection}. "
                + $"Give a current certificate issued by {authorityFile}.");
        }
    }

    public DotNettySslSetup Setup => new(certificate, suppressValidation: false, requireMutualAuthentication: true, (peer, _, place, _, log) =>
    {
        var objection = peer is null ? "it showed no certificate" : Objection(peer);
        if (objection is not null)
        {
            log.Log(
                Akka.Event.LogLevel.WarningLevel,
                null,
                $"Refused the node at {place}: {objection}. Its certificate must come from cluster.tls.ca.");
        }

        return objection is null;
    });

    private string? Objection(X509Certificate2 peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(peer) ? null : string.Join(", ", chain.ChainStatus.Select(status => status.StatusInformation.Trim()));
    }
}
