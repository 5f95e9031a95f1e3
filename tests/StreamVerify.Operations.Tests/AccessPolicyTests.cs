using Microsoft.AspNetCore.Http;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Api;
using StreamVerify.Server.Security;

namespace StreamVerify.Operations.Tests;

/// <summary>The policy alone, which opens no socket whatever the address.</summary>
public sealed class AccessPolicyTests
{
    private const string Local = "http://127.0.0.1:8080";
    private const string Everywhere = "http://0.0.0.0:8080";
    private const string Token = "a-token-of-the-right-length";

    [Theory]
    [InlineData(Everywhere)]
    [InlineData("http://*:8080")]
    [InlineData("http://+:8080")]
    [InlineData("http://[::]:8080")]
    [InlineData("https://192.0.2.1:8443")]
    [InlineData("http://localhost.example.org:8080")]
    [InlineData("http://127.0.0.1:8080; http://0.0.0.0:8081")]
    public void An_address_beyond_loopback_needs_tokens_or_a_choice(string urls)
    {
        Assert.Contains("needs tokens", Assert.Throws<SettingsException>(() => Policy(urls, new())).Message);
        Assert.Equal(401, Status(Policy(urls, new() { ReadTokens = [Token] }), Access.Read));

        var open = Policy(urls, new() { Anonymous = AnonymousAccess.Read });
        Assert.Equal((200, 403), (Status(open, Access.Read), Status(open, Access.Write)));
        Assert.Contains("has read access", Assert.Single(open.Warnings));
    }

    [Theory]
    [InlineData(Local)]
    [InlineData("http://127.8.9.1:80")]
    [InlineData("http://LOCALHOST:8080;http://[::1]:8081")]
    public void Loopback_needs_nothing(string urls) => Assert.Equal(200, Status(Policy(urls, new()), Access.Admin));

    [Theory]
    [InlineData("")]
    [InlineData("8080")]
    [InlineData("http://127.0.0.1:80a0")]
    public void A_malformed_address_is_refused(string urls) =>
        Assert.Contains("Cannot listen", Assert.Throws<SettingsException>(() => new ListenAddresses(urls)).Message);

    [Theory]
    [InlineData(200, "Host: localhost:8080")]
    [InlineData(200, "Host: [::1]:8080", "Origin: http://[::1]:8080")]
    [InlineData(200, "Host: verify.example.org", "Origin: https://verify.example.org")]
    [InlineData(200, "Origin: https://verify.example.org")]
    [InlineData(200, "Origin: http://127.0.0.1:8080", "Sec-Fetch-Site: same-origin")]
    [InlineData(200, "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document")]
    [InlineData(403, "Host: other.example:8080")]
    [InlineData(403, "Host: other.example:8080", "Origin: http://other.example:8080")]
    [InlineData(403, "Host: 127.0.0.1.other.example")]
    [InlineData(403, "Host: localhost.other.example")]
    [InlineData(403, "Origin: https://other.example")]
    [InlineData(403, "Origin: https://verify.example.org:8443")]
    [InlineData(403, "Origin: http://127.0.0.1:3000")]
    [InlineData(403, "Origin: null")]
    [InlineData(403, "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: image")]
    [InlineData(403, "Sec-Fetch-Site: same-site", "Sec-Fetch-Dest: iframe")]
    public void Other_web_pages_are_kept_out(int status, params string[] headers)
    {
        Assert.Equal(status, Status(Policy(Local, new() { AllowedHosts = ["verify.example.org"] }), Access.Read, headers));
        Assert.Equal(status, Status(Policy(Everywhere, new() { AllowedHosts = ["verify.example.org"], Anonymous = AnonymousAccess.Read }), Access.Read, headers));
    }

    [Fact]
    public void A_token_and_a_probe_work_under_any_name()
    {
        var policy = Policy(Everywhere, new() { WriteTokens = [Token], Anonymous = AnonymousAccess.Read });
        Assert.Equal(200, Status(policy, Access.Write, "Host: node-1", $"Authorization: bearer {Token}"));
        Assert.Equal(403, Status(policy, Access.Admin, "Host: node-1", $"Authorization: Bearer {Token}"));
        Assert.Equal(Access.Public, policy.Admit(Request("Host: node-1"), Access.Public));
        Assert.Equal(401, Status(policy, Access.Read, $"Authorization: Bearer {Token}x"));
    }

    [Fact]
    public void Allowing_any_host_does_not_allow_any_origin()
    {
        var policy = Policy(Everywhere, new() { AllowedHosts = ["*"], Anonymous = AnonymousAccess.Write });
        Assert.Equal((200, 403), (Status(policy, Access.Write, "Host: node-1"), Status(policy, Access.Write, "Origin: https://other.example")));
    }

    [Fact]
    public void Wrong_tokens_stop_the_start_without_being_shown()
    {
        using var folder = new TemporaryFolder();
        (SecuritySettings Settings, string Cause)[] cases =
        [
            (new() { ReadTokens = [Token, "hush-short"] }, "read_tokens: token 2 must have 16"),
            (new() { WriteTokens = ["hush with spaces in it"] }, "may hold only"),
            (new() { ReadTokens = ["hush-used-at-two-levels"], AdminTokens = ["hush-used-at-two-levels"] }, "lower level"),
            (new() { AdminTokenFile = "hush-a-token-and-not-a-path" }, "does not exist"),
            (new() { AdminTokenFile = folder.Write("empty", "\n") }, "holds no token"),
            (new() { Anonymous = AnonymousAccess.None }, "nobody could use"),
        ];
        foreach (var (settings, cause) in cases)
        {
            var message = Assert.Throws<SettingsException>(() => Policy(Local, settings)).Message;
            Assert.Contains(cause, message);
            Assert.DoesNotContain("hush", message);
        }
    }

    private static AccessPolicy Policy(string urls, SecuritySettings settings) => new(settings, new ListenAddresses(urls));

    private static HttpRequest Request(params string[] headers)
    {
        var request = new DefaultHttpContext { Request = { Method = "GET", Host = new HostString("127.0.0.1:8080") } }.Request;
        foreach (var header in headers.Select(header => header.Split(": ")))
        {
            request.Headers[header[0]] = header[1];
        }

        return request;
    }

    private static int Status(AccessPolicy policy, Access needed, params string[] headers) =>
        Record.Exception(() => policy.Admit(Request(headers), needed)) is { } refusal ? Assert.IsType<ApiException>(refusal).Status : 200;
}
