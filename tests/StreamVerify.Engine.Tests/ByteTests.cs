using StreamVerify.Engine.Bytes;

namespace StreamVerify.Engine.Tests;

public class ByteTests
{
    [Fact]
    public void Integers_of_every_length_are_written_as_the_framework_writes_them()
    {
        var random = new Random(1);
        ulong[] values = [.. Enumerable.Range(0, 64).Select(bits => 1UL << bits).SelectMany(power =>
            new[] { power - 1, power, (ulong)random.NextInt64() % power }), ulong.MaxValue, 300, 1];
        var (expected, ours) = (new MemoryStream(), new ByteWriter());
        using var framework = new BinaryWriter(expected);
        foreach (var value in values)
        {
            framework.Write7BitEncodedInt64((long)value);
            ours.Unsigned(value);
        }

        Assert.Equal(expected.ToArray(), ours.ToArray());
        var reader = new ByteReader(expected.ToArray());
        foreach (var value in values)
        {
            Assert.Equal(value, reader.Unsigned());
        }

        Assert.True(reader.AtEnd);
    }
}
