using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using StreamVerify.Engine.Settings;
using StreamVerify.Server.Api;

namespace StreamVerify.Server.Security;

/// <summary>The bearer tokens, kept as digests. No message quotes one.</summary>
internal sealed class Tokens
{
    public const int MinLength = 16;
    public const int MaxLength = 512;

    private const string Cure = "Make one with: openssl rand -hex 24";

    // The alphabet of RFC 6750.
    private static readonly SearchValues<char> Alphabet =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~+/=");

    private readonly List<(byte[] Digest, Access Level)> known = [];

    /// <exception cref="SettingsException">A token is weak or has two levels, or a file cannot be read.</exception>
    public Tokens(SecuritySettings settings)
    {
        Add(Access.Read, "security.read_token", settings.ReadTokens, settings.ReadTokenFile);
        Add(Access.Write, "security.write_token", settings.WriteTokens, settings.WriteTokenFile);
        Add(Access.Admin, "security.admin_token", settings.AdminTokens, settings.AdminTokenFile);
    }

    public bool Any => known.Count > 0;

    /// <summary>Null for an unknown token. Digests of one length are compared, all of them, so the time taken tells nothing.</summary>
    public Access? LevelOf(string token)
    {
        var digest = DigestOf(token);
        Access? found = null;
        foreach (var (candidate, level) in known)
        {
            found = CryptographicOperations.FixedTimeEquals(candidate, digest) ? level : found;
        }

        return found;
    }

    private static byte[] DigestOf(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));

    private static string[] Read(string file, string setting)
    {
        try
        {
            var tokens = File.ReadAllText(file).Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            return tokens.Length > 0 ? tokens : throw new SettingsException($"{setting}: the file holds no token. {Cure}");
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The path is left out, since it may be a token given to the wrong setting.
            throw new SettingsException($"{setting}: the file does not exist, or this user may not read it.");
        }
    }

    private void Add(Access level, string setting, List<string> tokens, string? file)
    {
        Add(level, $"{setting}s", tokens);
        Add(level, $"{setting}_file", file is null ? [] : Read(file, $"{setting}_file"));
    }

    private void Add(Access level, string setting, IEnumerable<string> tokens)
    {
        foreach (var (index, token) in tokens.Index())
        {
            var fault = token.Length is < MinLength or > MaxLength ? $"must have {MinLength} to {MaxLength} characters"
                : token.AsSpan().ContainsAnyExcept(Alphabet) ? "may hold only letters, digits and - . _ ~ + / ="
                : LevelOf(token) is { } other && other != level ? "is also a token of a lower level"
                : null;
            known.Add(
                fault is null ? (DigestOf(token), level) : throw new SettingsException($"{setting}: token {index + 1} {fault}. {Cure}"));
        }
    }
}
