using Akka.Actor;
using Akka.TestKit.Xunit2;
using StreamVerify.Engine.Queries;
using StreamVerify.Pipeline.Actors;

namespace StreamVerify.Pipeline.Tests.Actors;

public sealed class QueryActorTests() : TestKit("akka.test.single-expect-default = 30s")
{
    [Fact]
    public void Queries_beyond_the_limits_are_refused_at_once_and_the_rest_all_run()
    {
        var (actor, release) = (Start(), new TaskCompletionSource<object>());
        const int Admitted = QueryActor.MaxRunning + QueryActor.MaxWaiting;
        for (var i = 0; i <= Admitted; i++)
        {
            actor.Tell(new RunQuery(_ => release.Task));
        }

        Assert.IsType<BusyException>(ExpectMsg<Status.Failure>().Cause);
        release.SetResult("done");
        Assert.All(ReceiveN(Admitted), reply => Assert.Equal("done", reply));
    }

    [Fact]
    public void A_failing_query_reaches_its_sender_and_frees_its_place()
    {
        var actor = Start();
        for (var i = 0; i <= QueryActor.MaxRunning; i++)
        {
            actor.Tell(new RunQuery(_ => throw new QueryException("wrong")));
            Assert.IsType<QueryException>(ExpectMsg<Status.Failure>().Cause);
        }
    }

    private IActorRef Start() => Sys.ActorOf(Props.Create(() => new QueryActor(null!)));
}
