using Akka.Actor;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Pipeline.Actors;

/// <summary>A message that may cross the network. <see cref="MessageSerializer"/> is bound to it.</summary>
public interface IWireMessage;

public interface IToTile : IWireMessage
{
    int Tile { get; }
}

/// <summary>Answered with <see cref="BatchApplied"/> once the batch is durable and visible, or with <see cref="TileFailed"/>.</summary>
public sealed record ApplyBatch(int Tile, byte[] Batch) : IToTile;

public sealed record BatchApplied : IWireMessage;

/// <summary>Answered with a <see cref="LocalAnswer"/>, or from another node with the first <see cref="AnswerPage"/>.</summary>
/// <param name="Tile">The tile's number.</param>
/// <param name="Request">The question.</param>
/// <param name="Rules">The fingerprint of the asker's scoring settings; null if the answer does not depend on them.</param>
public sealed record AskTile(int Tile, TileRequest Request, string? Rules = null) : IToTile;

/// <summary>The tile's node scores by other settings than the asker's, so their answers must not be merged.</summary>
public sealed record RulesDiffer : IWireMessage;

public sealed record LocalAnswer(object Answer) : INoSerializationVerificationNeeded;

/// <summary>A piece of a serialised answer, small enough for one network frame.</summary>
public sealed record AnswerPage(Guid Answer, int Length, byte[] Bytes) : IWireMessage;

public sealed record NextPage(int Tile, Guid Answer, int Offset) : IToTile;

/// <param name="Reason">The cause, for the user.</param>
/// <param name="IsQueryFault">The query is at fault, so asking again cannot help.</param>
public sealed record TileFailed(string Reason, bool IsQueryFault) : IWireMessage;

/// <summary>Sent by sharding before a tile moves or its node stops.</summary>
public sealed record StopTile : IWireMessage;
