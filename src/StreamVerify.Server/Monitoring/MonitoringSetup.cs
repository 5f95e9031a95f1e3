using Microsoft.Extensions.DependencyInjection;
using StreamVerify.Pipeline;
using StreamVerify.Pipeline.Monitoring;
using StreamVerify.Server.Api;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Server.Monitoring;

/// <summary>Where quality control, alerts and the downstream topics join the server.</summary>
internal static class MonitoringSetup
{
    public static void AddTo(IServiceCollection services, ServerSettings settings)
    {
        settings.Monitoring.Validate();
        _ = settings.Downstream.Queries();
        services.AddSingleton(settings)
            .AddSingleton(settings.Monitoring)
            .AddSingleton(settings.Downstream)
            .AddHostedService<MonitorService>();
        services.AddSingleton(provider => new Noticeboard(provider.GetRequiredService<Node>().Store));
        services.AddSingleton<QualityRoutes>().AddSingleton<AlertRoutes>().AddSingleton<StreamRoute>();
    }

    public static IEnumerable<Route> Routes(IServiceProvider services) =>
    [
        services.GetRequiredService<StreamRoute>().Route,
        .. services.GetRequiredService<AlertRoutes>().Routes,
        .. services.GetRequiredService<QualityRoutes>().Routes,
        .. services.GetServices<Route>(),
    ];
}
