using StreamVerify.Engine.Bytes;

namespace StreamVerify.Engine.Tiles;

/// <summary>What has become of a series' values. The first five counts describe the current values; the rest, what was sent.</summary>
public sealed class Ledger
{
    /// <summary>Values that are not withdrawn.</summary>
    public long Stored { get; set; }

    /// <summary>Forecast values that have their observation.</summary>
    public long Paired { get; set; }

    /// <summary>
    /// Observations excluded by an operator or a policy, and forecast values whose observation is excluded for any reason.
    /// </summary>
    public long Excluded { get; set; }

    /// <summary>Observations outside their physical range, and forecast values that set a label against a number.</summary>
    public long Implausible { get; set; }

    public long Withdrawn { get; set; }

    /// <summary>Arrivals that repeated the current value.</summary>
    public long Duplicates { get; set; }

    /// <summary>Arrivals that changed or withdrew the current value.</summary>
    public long Corrections { get; set; }

    /// <summary>Arrivals that lost to a newer, different value.</summary>
    public long Superseded { get; set; }

    /// <summary>Arrivals that were accepted, but reached the tile only after retention had closed their day.</summary>
    public long TooOld { get; set; }

    public void Add(Ledger other)
    {
        Stored += other.Stored;
        Paired += other.Paired;
        Excluded += other.Excluded;
        Implausible += other.Implausible;
        Withdrawn += other.Withdrawn;
        Duplicates += other.Duplicates;
        Corrections += other.Corrections;
        Superseded += other.Superseded;
        TooOld += other.TooOld;
    }

    internal void CountRepeat(bool same, bool older)
    {
        Duplicates += same ? 1 : 0;
        Superseded += !same && older ? 1 : 0;
        Corrections += !same && !older ? 1 : 0;
    }

    internal void ClearCurrent() => Stored = Paired = Excluded = Implausible = Withdrawn = 0;

    internal void Write(ByteWriter writer) =>
        Array.ForEach([Stored, Paired, Excluded, Implausible, Withdrawn, Duplicates, Corrections, Superseded, TooOld], writer.Signed);

    internal void Read(ref ByteReader reader)
    {
        (Stored, Paired, Excluded, Implausible) = (reader.Signed(), reader.Signed(), reader.Signed(), reader.Signed());
        (Withdrawn, Duplicates, Corrections, Superseded) = (reader.Signed(), reader.Signed(), reader.Signed(), reader.Signed());
        TooOld = reader.Signed();
    }
}
