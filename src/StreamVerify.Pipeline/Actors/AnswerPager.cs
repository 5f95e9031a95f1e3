using System.Diagnostics;

namespace StreamVerify.Pipeline.Actors;

/// <summary>Hands a long answer to another node a page at a time: remoting drops an oversized message without telling its sender.</summary>
internal sealed class AnswerPager
{
    public const int PageBytes = 512 * 1024;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);
    private readonly Dictionary<Guid, (byte[] Bytes, long AskedAt)> open = [];

    public IWireMessage First(object answer) => Page(Guid.NewGuid(), MessageSerializer.Pack(answer), 0);

    public IWireMessage Next(NextPage request) => open.Remove(request.Answer, out var answer)
        ? Page(request.Answer, answer.Bytes, request.Offset)
        : new TileFailed("The tile moved while it was answering.", IsQueryFault: false);

    public void DropAbandoned()
    {
        foreach (var (id, _) in open.Where(answer => Stopwatch.GetElapsedTime(answer.Value.AskedAt) > Patience).ToList())
        {
            open.Remove(id);
        }
    }

    private AnswerPage Page(Guid id, byte[] bytes, int offset)
    {
        var end = Math.Min(bytes.Length, offset + PageBytes);
        if (end < bytes.Length)
        {
            open[id] = (bytes, Stopwatch.GetTimestamp());
        }

        return new AnswerPage(id, bytes.Length, bytes[offset..end]);
    }
}
