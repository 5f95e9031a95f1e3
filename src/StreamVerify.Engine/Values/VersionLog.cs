using StreamVerify.Engine.Bytes;
using StreamVerify.Engine.Ingest;

namespace StreamVerify.Engine.Values;

/// <summary>
/// The versions of a page's values, each as its differences from the first. A version is read only when its value is
/// sent again, and unpacked it would outweigh the few values that share it.
/// </summary>
internal sealed class VersionLog
{
    private readonly ByteWriter bytes = new();
    private ValueVersion first;
    private ValueVersion last;
    private int lastPosition;

    /// <summary>Every position is below this.</summary>
    public int Length => bytes.Length;

    public int Capacity => bytes.Capacity;

    public ValueVersion this[int position]
    {
        get
        {
            var reader = new ByteReader(bytes.Written[position..]);
            var (revision, timestamp, partition, offset, part) = ValueVersion.Read(ref reader);
            return new ValueVersion(revision, first.Timestamp + timestamp, partition, first.Offset + offset, part);
        }
    }

    /// <summary>Returns the version's position.</summary>
    public int Add(in ValueVersion version)
    {
        if (bytes.Length == 0)
        {
            first = version;
        }
        else if (version == last)
        {
            return lastPosition;
        }

        (last, lastPosition) = (version, bytes.Length);
        (version with { Timestamp = version.Timestamp - first.Timestamp, Offset = version.Offset - first.Offset }).Write(bytes);
        return lastPosition;
    }
}
