namespace StreamVerify.Formats.Grids;

/// <summary>One variable on a grid at one time. Holds no values: each call decodes them from the file.</summary>
public sealed class GridField
{
    private readonly Layer _layer;

    internal GridField(Layer layer) => _layer = layer;

    /// <summary>The file's name.</summary>
    public string Source => _layer.Source;

    public string Variable => _layer.Name;

    public string? Model => _layer.Model;

    public string? Unit => _layer.Unit;

    /// <summary>Epoch seconds; the valid time if the file states no other.</summary>
    public long Issued => _layer.Issued ?? Valid;

    /// <summary>Epoch seconds; the end of a period.</summary>
    public long Valid => _layer.Valid;

    /// <summary>Seconds; 0 if instantaneous.</summary>
    public int Period => _layer.Period;

    public int? Member => _layer.Member;

    public Grid Grid => _layer.Grid;

    /// <summary>Row by row from the grid's south, each from its west, with NaN where a value is missing.</summary>
    /// <exception cref="InputException">The values cannot be decoded.</exception>
    public float[] ReadValues() => Array.ConvertAll(_layer.Read(null), value => (float)value);
}
