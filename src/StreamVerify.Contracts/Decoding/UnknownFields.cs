using System.Runtime.InteropServices;

namespace StreamVerify.Contracts.Decoding;

/// <summary>
/// Counts ignored fields by name. A record's are held back until its end, since a record cut off by a piece's end is read again.
/// </summary>
internal sealed class UnknownFields
{
    private const int MostNames = 100;
    private const string Others = "(other)";

    private readonly NamePool _names = new();
    private readonly List<string> _pending = [];
    private Dictionary<string, long> _counts = [];
    private long _pendingOthers;

    public void Note(ReadOnlySpan<char> name)
    {
        if (_pending.Count < MostNames && (_counts.Count < MostNames || _counts.GetAlternateLookup<ReadOnlySpan<char>>().ContainsKey(name))
            && _names.Find(name) is { } known)
        {
            _pending.Add(known);
            return;
        }

        _pendingOthers++;
    }

    public void Discard()
    {
        _pending.Clear();
        _pendingOthers = 0;
    }

    public void Commit()
    {
        foreach (var name in _pending)
        {
            Count(_counts.Count < MostNames || _counts.ContainsKey(name) ? name : Others, 1);
        }

        if (_pendingOthers > 0)
        {
            Count(Others, _pendingOthers);
        }
    }

    public IReadOnlyDictionary<string, long> Take()
    {
        if (_counts.Count == 0)
        {
            return System.Collections.ObjectModel.ReadOnlyDictionary<string, long>.Empty;
        }

        (var taken, _counts) = (_counts, []);
        return taken;
    }

    private void Count(string name, long times) => CollectionsMarshal.GetValueRefOrAddDefault(_counts, name, out _) += times;
}
