using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace StreamVerify.Operations.Tests;

internal static class TestCertificates
{
    private static readonly DateTimeOffset Now = DateTimeOffset.UtcNow;

    public static X509Certificate2 Authority(string name, X509Certificate2 issuer = null) =>
        Make(name, issuer, X509BasicConstraintsExtension.CreateForCertificateAuthority());

    public static X509Certificate2 ForLoopback(X509Certificate2 issuer)
    {
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        return Make("node", issuer, names.Build());
    }

    public static string KeyPem(this X509Certificate2 certificate) => certificate.GetRSAPrivateKey().ExportPkcs8PrivateKeyPem();

    private static X509Certificate2 Make(string name, X509Certificate2 issuer, X509Extension extension)
    {
        using var key = RSA.Create(2048);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1) { CertificateExtensions = { extension } };
        var (from, to) = (Now.AddDays(-1), Now.AddDays(1));
        return issuer is null ? request.CreateSelfSigned(from, to) : request.Create(issuer, from, to, RandomNumberGenerator.GetBytes(8)).CopyWithPrivateKey(key);
    }
}
