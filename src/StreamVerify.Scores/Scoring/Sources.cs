namespace StreamVerify.Scores;

/// <summary>The texts that many scores cite.</summary>
internal static class Sources
{
    public const string Bougeault = "Bougeault";
    public const string Fowler = "Fowler et al.";
    public const string Standard = "Standard measures";
    public const string Wilson = "Wilson";
    public const string Wilks = "Wilks 2011";
    public const string GneitingRaftery = "Gneiting and Raftery 2007";
}
