using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using StreamVerify.Pipeline.Clustering;

namespace StreamVerify.Cluster.Tests;

/// <summary>A certificate authority that lasts for one test.</summary>
internal sealed class Authority : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
    private readonly X509Certificate2 root;

    public Authority()
    {
        var request = new CertificateRequest($"CN=test authority {Guid.NewGuid():N}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, true));
        root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
    }

    public string Pem => root.ExportCertificatePem();

    public NodeTlsSettings Issue(params Authority[] alsoTrusted)
    {
        using var own = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var name = Guid.NewGuid().ToString("N");
        var request = new CertificateRequest($"CN={name}", own, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var issued = request.Create(root, DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1), RandomNumberGenerator.GetBytes(8));
        return new NodeTlsSettings
        {
            Certificate = folder.Write($"{name}.crt", issued.ExportCertificatePem()),
            Key = folder.Write($"{name}.key", own.ExportPkcs8PrivateKeyPem()),
            Ca = folder.Write($"{name}.ca", string.Join('\n', alsoTrusted.Append(this).Select(authority => authority.Pem))),
        };
    }

    public void Dispose() => Array.ForEach<IDisposable>([root, key, folder], part => part.Dispose());
}
