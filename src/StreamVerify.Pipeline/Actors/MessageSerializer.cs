using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using MessagePack;
using MessagePack.Resolvers;
using StreamVerify.Engine.Scanning;

namespace StreamVerify.Pipeline.Actors;

/// <summary>
/// MessagePack maps of a closed set of types, named with their version in the manifest. Fields go by name, so adding
/// one keeps the version; any other change needs a new one, with the old still read.
/// </summary>
public sealed class MessageSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private const string Version = "1:";

    private static readonly MessagePackSerializerOptions Options = ContractlessStandardResolver.Options.WithSecurity(
        MessagePackSecurity.UntrustedData);

    private static readonly Dictionary<string, Type> Known = new[] { typeof(IWireMessage), typeof(TileRequest) }
        .SelectMany(kind => kind.Assembly.GetExportedTypes().Where(type => type.IsAssignableTo(kind) && !type.IsAbstract))
        .ToDictionary(type => Version + type.Name);

    public override int Identifier => 7301;

    public override string Manifest(object o) => Version + ((o as AskTile)?.Request ?? o).GetType().Name;

    public override byte[] ToBinary(object obj) =>
        obj is AskTile ask ? Pack(new PackedRequest(ask.Tile, Pack(ask.Request), ask.Rules)) : Pack(obj);

    public override object FromBinary(byte[] bytes, string manifest)
    {
        var type = Known.GetValueOrDefault(manifest)
            ?? throw new SerializationException($"The message '{manifest}' is unknown to this version. Upgrade this node.");
        if (!type.IsAssignableTo(typeof(TileRequest)))
        {
            return MessagePackSerializer.Deserialize(type, bytes, Options)!;
        }

        var packed = Unpack<PackedRequest>(bytes);
        return new AskTile(packed.Tile, (TileRequest)MessagePackSerializer.Deserialize(type, packed.Request, Options)!, packed.Rules);
    }

    internal static byte[] Pack(object value) => MessagePackSerializer.Serialize(value.GetType(), value, Options);

    internal static T Unpack<T>(byte[] bytes) => MessagePackSerializer.Deserialize<T>(bytes, Options);

    public sealed record PackedRequest(int Tile, byte[] Request, string? Rules);
}
