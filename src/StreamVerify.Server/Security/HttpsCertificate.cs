using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Server.Security;

/// <summary>The server's certificate with its key, and the chain that is sent with it.</summary>
internal sealed record HttpsCertificate(X509Certificate2 Own, X509Certificate2Collection Chain)
{
    /// <summary>Null if no address is https.</summary>
    /// <exception cref="SettingsException">The certificate is missing, unusable or unused.</exception>
    public static HttpsCertificate? Load(HttpsSettings settings, ListenAddresses addresses)
    {
        if (!addresses.All.Any(ListenAddresses.IsHttps))
        {
            return (settings.Certificate ?? settings.Key) is null
                ? null
                : throw new SettingsException(
                    "security.https is set, but no address uses it. Give --urls an address that starts with https://.");
        }

        var path = settings.Certificate
            ?? throw new SettingsException("An https address needs security.https.certificate: a PEM or PFX file.");
        if ($"{path}{settings.Key}".Contains("-----BEGIN", StringComparison.Ordinal))
        {
            throw new SettingsException("security.https.certificate and key take the paths of files, not their contents.");
        }

        try
        {
            var bytes = File.ReadAllBytes(path);
            return bytes.AsSpan().IndexOf("-----BEGIN"u8) >= 0 ? FromPem(path, settings) : FromPfx(bytes, settings.Password);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw new SettingsException($"security.https: a file cannot be read. {problem.Message}");
        }
        catch (Exception problem) when (problem is CryptographicException or ArgumentException)
        {
            throw new SettingsException(
                $"security.https: {path} cannot be used. {problem.Message} Give a PEM certificate with its key, or a PFX file, "
                + "and the password if there is one.");
        }
    }

    public void Apply(HttpsConnectionAdapterOptions options) => (options.ServerCertificate, options.ServerCertificateChain) = (Own, Chain);

    private static HttpsCertificate FromPem(string path, HttpsSettings settings)
    {
        using var own = settings.Password is null
            ? X509Certificate2.CreateFromPemFile(path, settings.Key)
            : X509Certificate2.CreateFromEncryptedPemFile(path, settings.Password, settings.Key);
        var chain = new X509Certificate2Collection();
        chain.ImportFromPemFile(path);
        chain.RemoveAt(0);

        // TLS on Windows cannot use a key that came straight from PEM.
        return new HttpsCertificate(X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), null), chain);
    }

    private static HttpsCertificate FromPfx(byte[] bytes, string? password)
    {
        var chain = X509CertificateLoader.LoadPkcs12Collection(bytes, password);
        var own = chain.FirstOrDefault(certificate => certificate.HasPrivateKey)
            ?? throw new CryptographicException("It holds no private key.");
        chain.Remove(own);
        return new HttpsCertificate(own, chain);
    }
}
