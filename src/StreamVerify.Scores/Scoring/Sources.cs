namespace StreamVerify.Scores;

/// <summary>The texts that many scores cite.</summary>
internal static class Sources
{
    public const string Bougeault = "Bougeault, WGNE survey";
    public const string Fowler = "Fowler, Jensen and Brown";
    public const string Standard = "WMO standard measures";
    public const string Wilson = "Wilson, precipitation verification";
    public const string Wilks = "Wilks 2011";
    public const string GneitingRaftery = "Gneiting and Raftery 2007";
}
