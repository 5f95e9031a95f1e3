using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamVerify.Contracts;

/// <summary>Numbers as text spells them.</summary>
internal static class Numbers
{
    // Up to 15 digits and their power of ten are both exact doubles, so one division rounds correctly (Clinger 1990).
    private const int ExactDigits = 15;

    private static readonly SearchValues<char> NumberLike = SearchValues.Create("0123456789+-−.,eE_'’ \u00A0\u202F");

    private static readonly double[] PowersOfTen = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Also reads NaN and infinity in their usual spellings, so that the caller can refuse them by name.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double number)
    {
        if (TryParsePlain(text, out number) || double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number))
        {
            return true;
        }

        number = double.PositiveInfinity;
        var unsigned = text.Trim().TrimStart("+-");
        return unsigned is "∞" || unsigned.Equals("inf", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Reads a short decimal such as <c>-3.25</c>, and declines anything else.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParsePlain(ReadOnlySpan<char> text, out double number) =>
        ReadPlain(text, out number) == text.Length && !text.IsEmpty;

    /// <summary>Reads the short decimal that characters or UTF-8 start with, and returns its length: 0 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ReadPlain<T>(ReadOnlySpan<T> text, out double number)
        where T : IBinaryInteger<T>
    {
        var first = !text.IsEmpty && int.CreateTruncating(text[0]) == '-' ? 1 : 0;
        var (digits, point, end) = (0L, -1, first);
        for (; end < text.Length; end++)
        {
            var digit = int.CreateTruncating(text[end]) - '0';
            if ((uint)digit <= 9)
            {
                digits = (digits * 10) + digit;
            }
            else if (digit == '.' - '0' && point < 0)
            {
                point = end;
            }
            else
            {
                break;
            }
        }

        if (end - first - (point < 0 ? 0 : 1) is 0 or > ExactDigits)
        {
            number = 0;
            return 0;
        }

        number = (point < 0 ? digits : digits / PowersOfTen[end - 1 - point]) * (1 - (2 * first));
        return end;
    }

    /// <summary>Whether text that does not parse was still meant as a number. Classes such as <c>0-5</c> and <c>10+</c> were not.</summary>
    public static bool LooksBroken(ReadOnlySpan<char> text)
    {
        if (!text.ContainsAnyInRange('0', '9') || text.ContainsAnyExcept(NumberLike))
        {
            return false;
        }

        var dash = text.LastIndexOf('-');
        var isRange = dash > 0 && TryParse(text[..dash], out _) && TryParse(text[(dash + 1)..], out _);
        return !isRange && !(text[^1] == '+' && TryParse(text[..^1], out _));
    }

    /// <summary>The shortest decimal that a float shows: 273.15f is 273.15, not 273.149993896484.</summary>
    public static double Widen(float number)
    {
        // In this range each product below is exact. Formatting and parsing gives the same answer ten times more slowly.
        if (MathF.Abs(number) is >= 1e-3f and < 1e7f)
        {
            foreach (var power in PowersOfTen.AsSpan(0, 13))
            {
                var scaled = number * power;
                var rounded = Math.Round(scaled);
                if ((float)(rounded / power) == number)
                {
                    return rounded / power;
                }
            }
        }

        if (number == 0 || !float.IsFinite(number))
        {
            return number;
        }

        Span<char> text = stackalloc char[32];
        _ = number.TryFormat(text, out var length, provider: CultureInfo.InvariantCulture);
        return double.Parse(text[..length], CultureInfo.InvariantCulture);
    }

    public static string Format(double number) => number.ToString("R", CultureInfo.InvariantCulture);
}
