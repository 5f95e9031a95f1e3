using System.Text;
using MessagePack;

namespace StreamVerify.Operations.Tests;

/// <summary>Damages good request bodies of every format.</summary>
internal static class Mutations
{
    private const string Run = """{"model":"m","variable":"rr","issued":"2026-01-05T00:00:00Z","leads":[6,"90m"],""";

    private static readonly (string Path, string Json)[] Records =
    [
        ("observations", $"[{TestNode.Observation},{TestNode.Observation}]"),
        ("forecasts", TestNode.Forecast),
        ("forecasts", Run + """ "stations":["A","B"],"members":[[[0,1],[2,3]],[[4,5],[6,null]]]}"""),
        ("forecasts", Run + """ "station":"A","threshold":">=1","probabilities":[0.25,0.5]}"""),
        ("forecasts", Run + """ "station":"A","levels":[0.1,0.9],"quantiles":[[0,1],[2,3]],"revision":2}"""),
        ("forecasts", Run + """ "station":"A","categories":["dry","wet"],"probabilities":[[0.5,0.5],[1,0]]}"""),
        ("stations", """{"station":"A","lat":60,"lon":10,"elevation":5,"region":"north"}"""),
    ];

    private static readonly (string Path, string Type, byte[] Body)[] Bodies =
    [
        .. Records.Select(record => (record.Path, "application/json", Encoding.UTF8.GetBytes(record.Json))),
        .. Records.Select(record => (record.Path, "application/msgpack", MessagePackSerializer.ConvertFromJson(record.Json))),
        ("observations", "text/csv", "station,variable,time,value\nA,t2m,2026-01-05T06:00:00Z,1\n\"B\",t2m,1767592800,2\n"u8.ToArray()),
        ("forecasts", "text/csv", "model,station,variable,issued,lead,member,value\nm,A,t2m,2026-01-05,6,0,1\nm,A,t2m,2026-01-05,6,1,2\n"u8.ToArray()),
    ];

    /// <summary>MessagePack headers that promise gigabytes, deep nesting and extreme numbers.</summary>
    private static readonly byte[][] Splinters =
    [
        [0xDD, 0x7F, 0xFF, 0xFF, 0xFF], [0xDF, 0x7F, 0xFF, 0xFF, 0xFF], [0xDB, 0x7F, 0xFF, 0xFF, 0xFF], [0xC9, 0x7F, 0xFF, 0xFF, 0xFF, 0xFF],
        [.. Enumerable.Repeat((byte)0x91, 50_000)], [.. Enumerable.Repeat((byte)'[', 50_000)], [.. Enumerable.Repeat((byte)',', 50_000)],
        "999999999"u8.ToArray(), "e308"u8.ToArray(), "\\ud800"u8.ToArray(), "\""u8.ToArray(),
    ];

    public static (string Path, string Type, byte[] Body) Next(Random random)
    {
        var (path, type, good) = Bodies[random.Next(Bodies.Length)];
        var body = good.ToList();
        for (var changes = random.Next(1, 3); changes > 0; changes--)
        {
            var at = random.Next(body.Count);
            var length = random.Next(Math.Min(body.Count - at, 20));
            switch (random.Next(4))
            {
                case 0:
                    body[at] ^= (byte)(1 << random.Next(8));
                    break;
                case 1:
                    body.RemoveRange(at, length);
                    break;
                case 2:
                    body.InsertRange(at, body.GetRange(at, length));
                    break;
                default:
                    body.InsertRange(at, Splinters[random.Next(Splinters.Length)]);
                    break;
            }
        }

        return ($"/v1/{path}", type, [.. body]);
    }
}
