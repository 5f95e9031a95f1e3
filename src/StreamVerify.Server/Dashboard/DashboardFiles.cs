namespace StreamVerify.Server.Dashboard;

/// <summary>The built web page, which Dashboard.targets embeds. Reports carry the same files inline.</summary>
public static class DashboardFiles
{
    public const string Script = "dashboard.js";
    public const string Style = "dashboard.css";
    public const string World = "world.json";
    public const string Licenses = "licenses.txt";

    public static byte[] Read(string name)
    {
        using var resource = typeof(DashboardFiles).Assembly.GetManifestResourceStream("dashboard/" + name)
            ?? throw new InvalidOperationException($"This build lacks the dashboard's {name}.");
        var bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return bytes;
    }
}
