using System.Net;
using Akka;
using Akka.Actor;
using Akka.Http.Dsl;
using Akka.Management.Dsl;
using Ceen;
using Ceen.Httpd;

namespace StreamVerify.Pipeline.Clustering;

/// <summary>
/// Serves Akka.Management's routes, to GET alone. Its own listener is compiled against Ceen.Httpd 0.9.9 and fails with a missing
/// method on 0.9.10, the version used here.
/// </summary>
internal sealed class ManagementListener(ActorSystem system) : IRouter
{
    private readonly (string Path, HttpModuleBase Module)[] routes = AkkaManagement.Get(system).Routes();

    public static void Start(ActorSystem system, IPEndPoint place)
    {
        var stopping = new CancellationTokenSource();
        var listening = HttpServer.ListenAsync(place, false, new ServerConfig { Router = new ManagementListener(system) }, stopping.Token);
        if (listening.IsFaulted)
        {
            listening.GetAwaiter().GetResult();
        }

        CoordinatedShutdown.Get(system).AddTask(CoordinatedShutdown.PhaseServiceUnbind, "management-listener", async () =>
        {
            await stopping.CancelAsync().ConfigureAwait(false);
            return Done.Instance;
        });
    }

    public Task<bool> Process(IHttpContext context) =>
        context.Request.Method == "GET" && Array.Find(routes, route => route.Path == context.Request.Path).Module is { } module
            ? module.HandleAsync(new AkkaHttpContext(system, context))
            : Task.FromResult(false);
}
