using System.Security.Cryptography.X509Certificates;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Security;

namespace StreamVerify.Operations.Tests;

public sealed class HttpsTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [Theory]
    [InlineData("pem")]
    [InlineData("pfx")]
    public async Task The_server_sends_its_chain_and_the_client_trusts_only_the_named_authority(string format)
    {
        using var root = TestCertificates.Authority("root");
        using var middle = TestCertificates.Authority("intermediate", root);
        using var own = TestCertificates.ForLoopback(middle);
        var pfx = Path.Combine(folder.Path, "server.pfx");
        File.WriteAllBytes(
            pfx, new X509Certificate2Collection { X509CertificateLoader.LoadCertificate(middle.RawData), own }.Export(X509ContentType.Pkcs12, "hush"));
        string[] settings = format == "pfx"
            ? [$"security.https.certificate={pfx}", "security.https.password=hush"]
            :
            [
                $"security.https.certificate={folder.Write("tls.crt", $"{own.ExportCertificatePem()}\n{middle.ExportCertificatePem()}")}",
                $"security.https.key={folder.Write("tls.key", own.KeyPem())}",
            ];
        await using var server = await ServerProcess.ListenAsync(
            TestNode.Command(["serve", "--data", Path.Combine(folder.Path, "data"), "--urls", "https://127.0.0.1:0"], settings));
        string[] publish = ["publish", "--url", server.Url, "--observations", folder.Write("one.json", TestNode.Observation)];

        var untrusting = await Tool.RunAsync(TestNode.Command(publish));
        Assert.Equal(1, untrusting.ExitCode);
        Assert.Contains("STREAMVERIFY_CA_FILE", untrusting.Errors);
        var trusting = await Tool.RunAsync(TestNode.Command(publish, $"STREAMVERIFY_CA_FILE={folder.Write("ca.crt", root.ExportCertificatePem())}"));
        Assert.True(trusting.ExitCode == 0, trusting.Errors);
    }

    [Fact]
    public void A_certificate_that_cannot_serve_stops_the_start_with_the_cause()
    {
        using var one = TestCertificates.Authority("one");
        using var other = TestCertificates.Authority("other");
        var (pem, pfx) = (folder.Write("one.crt", one.ExportCertificatePem()), Path.Combine(folder.Path, "one.pfx"));
        File.WriteAllBytes(pfx, one.Export(X509ContentType.Pkcs12, "right"));
        (string Scheme, HttpsSettings Settings, string Cause)[] cases =
        [
            ("https", new(), "needs security.https.certificate"),
            ("http", new() { Certificate = pem }, "no address uses it"),
            ("https", new() { Certificate = pem + "x" }, "cannot be read"),
            ("https", new() { Certificate = pem }, "cannot be used"),
            ("https", new() { Certificate = pem, Key = folder.Write("other.key", other.KeyPem()) }, "cannot be used"),
            ("https", new() { Certificate = pem, Key = "-----BEGIN hush" }, "not their contents"),
            ("https", new() { Certificate = pfx, Password = "hush" }, "cannot be used"),
        ];
        foreach (var (scheme, settings, cause) in cases)
        {
            var message = Assert.Throws<SettingsException>(() => HttpsCertificate.Load(settings, new ListenAddresses($"{scheme}://127.0.0.1:0"))).Message;
            Assert.Contains(cause, message);
            Assert.DoesNotContain("hush", message);
        }
    }

    public void Dispose() => folder.Dispose();
}
