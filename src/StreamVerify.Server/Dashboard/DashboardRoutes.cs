using StreamVerify.Server.Api;

namespace StreamVerify.Server.Dashboard;

/// <summary>Where the web page joins the server.</summary>
internal static class DashboardRoutes
{
    public static IEnumerable<Route> Routes => [];
}
