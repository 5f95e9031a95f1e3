using Akka.Actor;
using Akka.Configuration;
using Akka.Remote.Transport;

namespace StreamVerify.Pipeline.Clustering;

/// <summary>Gives a node that runs alone the address that a cluster needs, without opening a port.</summary>
public sealed class NoNetworkTransport : Transport
{
    public NoNetworkTransport(ActorSystem system, Config config) => (System, Config, SchemeIdentifier) = (system, config, "tcp");

    public override Task<(Address, TaskCompletionSource<IAssociationEventListener>)> Listen() =>
        Task.FromResult((new Address(SchemeIdentifier, System.Name, "alone", 0), new TaskCompletionSource<IAssociationEventListener>()));

    public override bool IsResponsibleFor(Address remote) => true;

    public override Task<AssociationHandle> Associate(Address remoteAddress) =>
        Task.FromException<AssociationHandle>(
            new InvalidAssociationException("This node runs alone: start it with --cluster to reach others."));

    public override Task<bool> Shutdown() => Task.FromResult(true);
}
