using Akka.Actor;
using Akka.Hosting;
using StreamVerify.Engine.Queries;

namespace StreamVerify.Pipeline.Actors;

/// <summary>Answered with the work's result, or with a <see cref="Status.Failure"/>.</summary>
public sealed record RunQuery(Func<QueryRunner, Task<object>> Work) : INoSerializationVerificationNeeded;

/// <summary>The node has more work waiting than its limit; trying again later will help.</summary>
public sealed class BusyException(string message) : Exception(message);

/// <summary>A node's way to ask: it fans each query out to the tiles and merges their summaries, a bounded number at a time.</summary>
public sealed class QueryActor : ReceiveActor
{
    public const int MaxRunning = 16;
    public const int MaxWaiting = 256;

    private readonly QueryRunner runner;
    private readonly Queue<(RunQuery Query, IActorRef Sender)> waiting = new();
    private int running;

    public QueryActor(QueryRunner runner)
    {
        this.runner = runner;
        Receive<RunQuery>(_ => waiting.Count >= MaxWaiting, _ =>
            Sender.Tell(new Status.Failure(new BusyException($"{MaxWaiting} queries are already waiting. Try again shortly."))));
        Receive<RunQuery>(query =>
        {
            waiting.Enqueue((query, Sender));
            StartNext();
        });
        Receive<Finished>(finished =>
        {
            finished.Sender.Tell(finished.Result);
            running--;
            StartNext();
        });
    }

    private void StartNext()
    {
        if (running < MaxRunning && waiting.TryDequeue(out var next))
        {
            running++;
            var queries = runner;
            Task.Run(() => next.Query.Work(queries)).PipeTo(
                Self,
                success: result => new Finished(next.Sender, result),
                failure: problem =>
                    new Finished(next.Sender, new Status.Failure((problem as AggregateException)?.InnerException ?? problem)));
        }
    }

    private sealed record Finished(IActorRef Sender, object Result) : INoSerializationVerificationNeeded;
}

internal static class QueryActorRegistration
{
    public static AkkaConfigurationBuilder WithQueryActor(this AkkaConfigurationBuilder akka, QueryRunner runner) =>
        akka.WithActors(
            (system, registry) => registry.Register<QueryActor>(system.ActorOf(Props.Create(() => new QueryActor(runner)), "queries")));
}
