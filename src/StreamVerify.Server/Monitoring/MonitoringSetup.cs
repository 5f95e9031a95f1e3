using Microsoft.Extensions.DependencyInjection;
using StreamVerify.Server.Api;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Server.Monitoring;

/// <summary>Where quality control, alerts and the downstream topics join the server.</summary>
internal static class MonitoringSetup
{
    public static void AddTo(IServiceCollection services, ServerSettings settings) => services.AddSingleton(settings);

    public static IEnumerable<Route> Routes(IServiceProvider services) => services.GetServices<Route>();
}
